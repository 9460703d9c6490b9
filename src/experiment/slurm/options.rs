//! The user's options for `sbatch`, sorted by the job that they are for.

use crate::{Error, Result};

#[derive(Debug, Default, PartialEq)]
pub(super) struct Options {
    /// For the array and for the report job.
    pub shared: Vec<String>,
    /// The report job has a dependency of its own, and goes to the cluster that the array went to.
    pub array_only: Vec<String>,
    /// Such as `%4`, for at most four tasks at once; or empty.
    pub throttle: String,
    pub notes: Vec<String>,
}

/// The options that cannot go to both jobs as they are.
#[derive(Clone, Copy, PartialEq)]
enum Special {
    Array,
    Dependency,
    Clusters,
    Quiet,
}

/// The letter, the name, and the shortest part of the name that `sbatch` takes for it.
const SPECIALS: [(Special, char, &str, &str); 4] = [
    (Special::Array, 'a', "array", "ar"),
    (Special::Dependency, 'd', "dependency", "dep"),
    (Special::Clusters, 'M', "clusters", "cluster"),
    (Special::Quiet, 'Q', "quiet", "qu"),
];
/// The short options that take no value, so that another may follow in the same word.
const SWITCHES: [char; 6] = ['H', 'O', 'Q', 's', 'v', 'W'];

impl Options {
    pub fn sort(words: Vec<String>) -> Result<Self> {
        let mut options = Self::default();
        let mut words = words.into_iter().flat_map(unbundle);
        while let Some(word) = words.next() {
            let Some((special, attached)) = recognise(&word) else {
                options.shared.push(word);
                continue;
            };
            let mut value = || {
                let missing = || Error::input(format!("--sbatch={word} lacks its value; add it after a `=`"));
                attached.map(str::to_owned).or_else(|| words.next()).ok_or_else(missing)
            };
            match special {
                // It would hide the id of the job, and `sbatch` prints nothing else here.
                Special::Quiet => {}
                Special::Dependency => options.array_only.push(format!("--dependency={}", value()?)),
                Special::Clusters => options.array_only.push(format!("--clusters={}", value()?)),
                Special::Array => options.take_throttle(&value()?),
            }
        }
        Ok(options)
    }

    fn take_throttle(&mut self, array: &str) {
        let (indices, throttle) = array.split_at(array.find('%').unwrap_or(array.len()));
        self.throttle = throttle.to_owned();
        if !indices.is_empty() {
            self.notes.push(format!(
                "the tasks are the shards that have missing cells, not `{indices}`; --tasks sets their number, \
                 and --sbatch=--array=%N how many run at once"
            ));
        }
    }
}

/// `-HQ` as `-H` and `-Q`.
fn unbundle(word: String) -> Vec<String> {
    match word.strip_prefix('-').and_then(|letters| letters.strip_prefix(SWITCHES)) {
        Some(rest) if !rest.is_empty() => [vec![word[..2].to_owned()], unbundle(format!("-{rest}"))].concat(),
        _ => vec![word],
    }
}

/// With the value, if it is in the same word.
fn recognise(word: &str) -> Option<(Special, Option<&str>)> {
    SPECIALS.iter().find_map(|&(special, letter, name, shortest)| match word.strip_prefix("--") {
        Some(long) => {
            let (given, value) = long.split_once('=').map_or((long, None), |(given, value)| (given, Some(value)));
            (name.starts_with(given) && given.starts_with(shortest)).then_some((special, value))
        }
        None => {
            let value = word.strip_prefix('-')?.strip_prefix(letter)?;
            Some((special, Some(value).filter(|value| !value.is_empty())))
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sort(words: &str) -> Options {
        Options::sort(words.split(' ').map(String::from).collect()).unwrap()
    }

    #[test]
    fn every_spelling_of_an_option_is_sorted_alike() {
        let plain = sort("-H --dependency=afterok:7 --array=%2 --clusters=a,b --quiet --account=wind");
        assert_eq!((plain.shared.join(" "), plain.throttle.as_str()), ("-H --account=wind".into(), "%2"));
        assert_eq!(plain.array_only, ["--dependency=afterok:7", "--clusters=a,b"]);
        for words in [
            "-HQd afterok:7 -a%2 -Ma,b --account=wind",
            "-H --depend afterok:7 --arr=%2 --cluster a,b --qui --account=wind",
        ] {
            assert_eq!(sort(words), plain, "{words}");
        }
    }

    #[test]
    fn options_with_similar_names_pass_untouched() {
        let words = "--deadline=now --qos=low --cluster-constraint=gpu -A wind -D /tmp -q low";
        assert_eq!(sort(words).shared.join(" "), words);
        assert!(Options::sort(vec!["--dependency".into()]).is_err());
    }
}
