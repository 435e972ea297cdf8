/// The candidate that `name` is most likely a misspelling of.
pub(crate) fn nearest<S: AsRef<str>>(name: &str, candidates: impl IntoIterator<Item = S>) -> Option<String> {
    let length = name.chars().count();
    let tolerance = (length / 3).max(1);
    let lowered = name.to_lowercase();
    candidates
        .into_iter()
        .filter(|candidate| {
            candidate.as_ref() != name && candidate.as_ref().chars().count().abs_diff(length) <= tolerance
        })
        .map(|candidate| {
            (strsim::osa_distance(&lowered, &candidate.as_ref().to_lowercase()), candidate.as_ref().to_owned())
        })
        .filter(|(distance, _)| *distance <= tolerance && *distance < length)
        .min()
        .map(|(_, candidate)| candidate)
}
