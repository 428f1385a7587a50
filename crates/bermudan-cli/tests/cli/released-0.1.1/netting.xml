<?xml version="1.0"?>
<NettingSetDefinitions>
  <NettingSet><NettingSetId>CORPORATE</NettingSetId><ActiveCSAFlag>false</ActiveCSAFlag></NettingSet>
  <NettingSet>
    <NettingSetId>BANK</NettingSetId><ActiveCSAFlag>true</ActiveCSAFlag>
    <CSADetails>
      <Bilateral>Bilateral</Bilateral><CSACurrency>USD</CSACurrency>
      <ThresholdPay>60000</ThresholdPay><ThresholdReceive>40000</ThresholdReceive>
      <MinimumTransferAmountPay>5000</MinimumTransferAmountPay><MinimumTransferAmountReceive>5000</MinimumTransferAmountReceive>
      <IndependentAmount><IndependentAmountHeld>8000</IndependentAmountHeld><IndependentAmountType>FIXED</IndependentAmountType></IndependentAmount>
      <MarginPeriodOfRisk>2W</MarginPeriodOfRisk>
    </CSADetails>
  </NettingSet>
</NettingSetDefinitions>
