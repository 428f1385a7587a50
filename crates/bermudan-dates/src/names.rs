/// A name without its case, spaces and punctuation, so that `Act/360` and `ACT 360` compare equal.
pub(crate) fn folded(text: &str) -> String {
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}
