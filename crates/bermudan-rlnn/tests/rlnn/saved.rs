use bermudan_core::Valuer;
use bermudan_rlnn::StaticHedge;

use crate::cases;

/// Format version 1, which every later release must read: a European put with one ex-date.
const VERSION_1: &str = r#"{
  "version": 1,
  "contract": {"type": "put", "strike": 100.0, "exercise": [1.0]},
  "model": {"spot": 90.0, "rates": [[1.0, 0.0]], "yields": [[1.0, 0.0]], "vols": [[1.0, 0.0]],
            "dividends": [[0.5, 2.0]], "jumps": null},
  "accuracy": {"tolerance": 1e-6, "price_error": 0.0},
  "periods": [{"end": 0.5, "legs": [["put", 100.0, 1.0]]}, {"end": 1.0, "legs": [["put", 100.0, 1.0]]}]
}"#;

#[test]
fn a_network_comes_back_exactly() {
    for network in cases::all().iter().map(cases::Case::hedge) {
        let text = serde_json::to_string(&network).unwrap();
        assert!(serde_json::from_str::<StaticHedge>(&text).unwrap() == network);
    }
}

#[test]
fn version_1_opens() {
    let network: StaticHedge = serde_json::from_str(VERSION_1).unwrap();
    assert_eq!((network.price(), network.price_error()), (12.0, Some(0.0)));
}

#[test]
fn a_damaged_or_newer_network_is_refused_with_the_cause() {
    for (from, to, cause) in [
        ("\"version\": 1", "\"version\": 2, \"more\": 1", "version 2"),
        ("\"end\": 0.5", "\"end\": 0.6", "periods"),
        ("\"spot\": 90.0", "\"spot\": -90.0", "spot"),
        ("[\"put\", 100.0", "[\"forward\", 100.0", "puts or calls"),
        ("\"jumps\"", "\"jump\"", "unknown field"),
    ] {
        let error = serde_json::from_str::<StaticHedge>(&VERSION_1.replace(from, to))
            .unwrap_err()
            .to_string();
        assert!(error.contains(cause), "{error}");
    }
}
