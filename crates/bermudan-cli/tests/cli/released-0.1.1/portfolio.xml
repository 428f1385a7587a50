<?xml version="1.0"?>
<Portfolio>
  <Trade id="swap">
    <TradeType>Swap</TradeType>
    <Envelope><CounterParty>CORPORATE</CounterParty><NettingSetId>CORPORATE</NettingSetId></Envelope>
    <SwapData>
      <LegData>
        <LegType>Fixed</LegType><Payer>false</Payer><Currency>EUR</Currency><DayCounter>30/360</DayCounter><PaymentConvention>MF</PaymentConvention>
        <Notionals><Notional>9000000</Notional><Notional startDate="2028-02-17">5000000</Notional></Notionals>
        <ScheduleData><Rules><StartDate>2026-02-17</StartDate><EndDate>2029-02-17</EndDate><Tenor>1Y</Tenor><Calendar>TARGET</Calendar><Convention>MF</Convention></Rules></ScheduleData>
        <FixedLegData><Rates><Rate>0.024</Rate><Rate>0.026</Rate></Rates></FixedLegData>
      </LegData>
      <LegData>
        <LegType>Floating</LegType><Payer>true</Payer><Currency>EUR</Currency><DayCounter>A360</DayCounter><PaymentConvention>MF</PaymentConvention>
        <Notionals><Notional>9000000</Notional><Notional startDate="2028-02-17">5000000</Notional></Notionals>
        <ScheduleData><Rules><StartDate>2026-02-17</StartDate><EndDate>2029-02-17</EndDate><Tenor>6M</Tenor><Calendar>TARGET</Calendar><Convention>MF</Convention><Rule>Forward</Rule></Rules></ScheduleData>
        <FloatingLegData><Index>EUR-EURIBOR-6M</Index><Spreads><Spread>0.0005</Spread></Spreads></FloatingLegData>
      </LegData>
    </SwapData>
  </Trade>
  <Trade id="cross">
    <TradeType>CrossCurrencySwap</TradeType>
    <Envelope><CounterParty>BANK</CounterParty><NettingSetId>BANK</NettingSetId></Envelope>
    <CrossCurrencySwapData>
      <LegData>
        <LegType>Fixed</LegType><Payer>true</Payer><Currency>EUR</Currency><DayCounter>ACT/ACT</DayCounter><PaymentConvention>MF</PaymentConvention>
        <Notionals><Notional>4600000</Notional><Exchanges><NotionalInitialExchange>true</NotionalInitialExchange><NotionalFinalExchange>true</NotionalFinalExchange></Exchanges></Notionals>
        <ScheduleData><Rules><StartDate>2027-01-11</StartDate><EndDate>2029-01-11</EndDate><Tenor>1Y</Tenor><Calendar>TARGET,US</Calendar><Convention>MF</Convention></Rules></ScheduleData>
        <FixedLegData><Rates><Rate>0.023</Rate></Rates></FixedLegData>
      </LegData>
      <LegData>
        <LegType>Floating</LegType><Payer>false</Payer><Currency>USD</Currency><DayCounter>A360</DayCounter><PaymentConvention>MF</PaymentConvention><PaymentLag>2</PaymentLag>
        <Notionals><Notional>5000000</Notional><Exchanges><NotionalInitialExchange>true</NotionalInitialExchange><NotionalFinalExchange>true</NotionalFinalExchange></Exchanges></Notionals>
        <ScheduleData><Rules><StartDate>2027-01-11</StartDate><EndDate>2029-01-11</EndDate><Tenor>6M</Tenor><Calendar>TARGET,US</Calendar><Convention>MF</Convention></Rules></ScheduleData>
        <FloatingLegData><Index>USD-SOFR</Index><Lookback>2D</Lookback></FloatingLegData>
      </LegData>
    </CrossCurrencySwapData>
  </Trade>
  <Trade id="swaption">
    <TradeType>Swaption</TradeType>
    <Envelope><CounterParty>BANK</CounterParty><NettingSetId>BANK</NettingSetId></Envelope>
    <SwaptionData>
      <OptionData>
        <LongShort>Long</LongShort><Style>Bermudan</Style><Settlement>Physical</Settlement><NoticePeriod>2D</NoticePeriod><NoticeCalendar>TARGET</NoticeCalendar>
        <ExerciseDates><ExerciseDate>2027-10-15</ExerciseDate><ExerciseDate>2028-10-16</ExerciseDate></ExerciseDates>
      </OptionData>
      <LegData>
        <LegType>Fixed</LegType><Payer>true</Payer><Currency>EUR</Currency><DayCounter>30/360</DayCounter><PaymentConvention>MF</PaymentConvention>
        <Notionals><Notional>7000000</Notional></Notionals>
        <ScheduleData><Rules><StartDate>2027-10-15</StartDate><EndDate>2029-10-15</EndDate><Tenor>1Y</Tenor><Calendar>TARGET</Calendar><Convention>MF</Convention></Rules></ScheduleData>
        <FixedLegData><Rates><Rate>0.027</Rate></Rates></FixedLegData>
      </LegData>
      <LegData>
        <LegType>Floating</LegType><Payer>false</Payer><Currency>EUR</Currency><DayCounter>A360</DayCounter><PaymentConvention>MF</PaymentConvention>
        <Notionals><Notional>7000000</Notional></Notionals>
        <ScheduleData><Rules><StartDate>2027-10-15</StartDate><EndDate>2029-10-15</EndDate><Tenor>6M</Tenor><Calendar>TARGET</Calendar><Convention>MF</Convention></Rules></ScheduleData>
        <FloatingLegData><Index>EUR-EURIBOR-6M</Index></FloatingLegData>
      </LegData>
    </SwaptionData>
  </Trade>
  <Trade id="fx-forward">
    <TradeType>FxForward</TradeType>
    <Envelope><CounterParty>CORPORATE</CounterParty><NettingSetId>CORPORATE</NettingSetId></Envelope>
    <FxForwardData>
      <ValueDate>2027-07-05</ValueDate>
      <BoughtCurrency>USD</BoughtCurrency><BoughtAmount>2000000</BoughtAmount><SoldCurrency>EUR</SoldCurrency><SoldAmount>1820000</SoldAmount>
    </FxForwardData>
  </Trade>
  <Trade id="fx-option">
    <TradeType>FxOption</TradeType>
    <Envelope><CounterParty>CORPORATE</CounterParty><NettingSetId>CORPORATE</NettingSetId></Envelope>
    <FxOptionData>
      <OptionData>
        <LongShort>Long</LongShort><Style>European</Style><OptionType>Call</OptionType><Premiums><Premium><Amount>30000</Amount><Currency>EUR</Currency><PayDate>2027-01-14</PayDate></Premium></Premiums>
        <ExerciseDates><ExerciseDate>2028-01-14</ExerciseDate></ExerciseDates>
      </OptionData>
      <BoughtCurrency>EUR</BoughtCurrency><BoughtAmount>910000</BoughtAmount><SoldCurrency>USD</SoldCurrency><SoldAmount>1000000</SoldAmount>
    </FxOptionData>
  </Trade>
  <Trade id="equity-option">
    <TradeType>EquityOption</TradeType>
    <Envelope><CounterParty>BANK</CounterParty><NettingSetId>BANK</NettingSetId></Envelope>
    <EquityOptionData>
      <OptionData>
        <LongShort>Short</LongShort><Style>European</Style><OptionType>Put</OptionType>
        <ExerciseDates><ExerciseDate>2028-03-17</ExerciseDate></ExerciseDates>
      </OptionData>
      <Name>ACME</Name><Currency>EUR</Currency><Strike>95</Strike><Quantity>4000</Quantity>
    </EquityOptionData>
  </Trade>
  <Trade id="equity-forward">
    <TradeType>EquityForward</TradeType>
    <Envelope><CounterParty>CORPORATE</CounterParty><NettingSetId>CORPORATE</NettingSetId></Envelope>
    <EquityForwardData>
      <LongShort>Long</LongShort><Maturity>2028-06-16</Maturity><Name>ACME</Name><Currency>EUR</Currency><Strike>102</Strike><Quantity>1500</Quantity>
    </EquityForwardData>
  </Trade>
</Portfolio>
