//! Runs' figures, packed away until they are summed up, so that a long study needs little memory.

use super::{Figures, Measured};
use std::fs::File;
use std::io::{Seek, SeekFrom, Write};
use std::ops::Range;

/// More than this goes to a temporary file. If none can be written, it stays in memory.
const IN_MEMORY: usize = if cfg!(test) { 100 } else { 4 << 20 };
/// How much is written at a time: little enough to stay in the cache.
const BLOCK: usize = if cfg!(test) { 100 } else { 128 << 10 };

/// How much of a run to read back. Its whole figures always are, but for their distributions.
#[derive(Clone, Copy)]
pub(crate) struct Extent<'a> {
    pub(crate) warnings: bool,
    pub(crate) periods: bool,
    /// By its place among the run's. The others are left empty.
    pub(crate) distribution: &'a dyn Fn(usize) -> bool,
}

impl Extent<'_> {
    pub(crate) const ALL: Self = Self { warnings: true, periods: true, distribution: &|_| true };
    pub(crate) const LEAST: Self =
        Self { warnings: false, periods: false, distribution: &|_| false };
}

/// Its bytes are those in `first`, in the file and in `rest`, in that order.
#[derive(Debug, Default)]
pub(super) struct Spool {
    first: Vec<u8>,
    file: Option<File>,
    in_file: u64,
    rest: Vec<u8>,
    /// Why no more goes to the file.
    pub(super) failure: Option<std::io::Error>,
}

impl Spool {
    /// Keeps all of `run` but its columns and meanings, and returns where.
    pub(super) fn put(&mut self, run: &Measured) -> Range<u64> {
        let start = self.len();
        self.rest.extend(run.inside.to_le_bytes());
        self.put_count(run.warnings.len());
        for warning in &run.warnings {
            let json = serde_json::to_vec(warning).expect("it has no map");
            self.put_count(json.len());
            self.rest.extend(json);
        }
        self.put_count(run.periods.len());
        for Figures { values, weights, distributions } in
            [&run.whole].into_iter().chain(&run.periods)
        {
            self.put_count(values.len());
            self.rest.extend(values.iter().flat_map(|it| it.unwrap_or(f64::NAN).to_le_bytes()));
            self.put_count(distributions.len());
            for numbers in [weights].into_iter().chain(distributions) {
                self.put_count(numbers.len());
                self.rest.extend(numbers.iter().flat_map(|number| number.to_le_bytes()));
            }
        }
        let end = self.len();
        if self.first.is_empty() {
            if self.rest.len() > IN_MEMORY {
                self.first = std::mem::take(&mut self.rest);
            }
        } else if self.rest.len() > BLOCK && self.failure.is_none() {
            self.failure = self.spill().err();
        }
        start..end
    }

    fn len(&self) -> u64 {
        (self.first.len() + self.rest.len()) as u64 + self.in_file
    }

    fn put_count(&mut self, count: usize) {
        self.rest.extend((count as u64).to_le_bytes());
    }

    fn spill(&mut self) -> std::io::Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(tempfile::tempfile()?),
        };
        file.seek(SeekFrom::Start(self.in_file))?;
        file.write_all(&self.rest)?;
        self.in_file += self.rest.len() as u64;
        self.rest.clear();
        Ok(())
    }

    /// Fills in `run` with what was put at `place`.
    pub(super) fn get(&self, place: &Range<u64>, extent: Extent<'_>, run: &mut Measured) {
        let (length, mut buffer) = ((place.end - place.start) as usize, Vec::new());
        let mut bytes =
            Bytes(match (place.start.checked_sub(self.first.len() as u64), &self.file) {
                (None, _) => &self.first[place.start as usize..][..length],
                (Some(start), Some(file)) if start < self.in_file => {
                    buffer.resize(length, 0);
                    read_at(file, &mut buffer, start)
                        .expect("the study's own temporary file can be read back");
                    &buffer
                }
                (Some(start), _) => &self.rest[(start - self.in_file) as usize..][..length],
            });
        run.inside = bytes.word();
        for _ in 0..bytes.count() {
            let length = bytes.count();
            let json = bytes.take(length);
            let warning = || serde_json::from_slice(json).expect("it was put as JSON");
            run.warnings.extend(extent.warnings.then(warning));
        }
        let periods = bytes.count();
        run.whole = bytes.figures(extent);
        if extent.periods {
            run.periods = (0..periods).map(|_| bytes.figures(extent)).collect();
        }
    }
}

/// Several threads may call this at once.
fn read_at(file: &File, buffer: &mut [u8], place: u64) -> std::io::Result<()> {
    #[cfg(unix)]
    return std::os::unix::fs::FileExt::read_exact_at(file, buffer, place);
    #[cfg(not(unix))]
    {
        static TURN: std::sync::Mutex<()> = std::sync::Mutex::new(());
        let (_turn, mut file) = (TURN.lock(), file);
        file.seek(SeekFrom::Start(place))?;
        std::io::Read::read_exact(&mut file, buffer)
    }
}

struct Bytes<'a>(&'a [u8]);

impl<'a> Bytes<'a> {
    fn take(&mut self, length: usize) -> &'a [u8] {
        self.0.split_off(..length).expect("it was put whole")
    }

    fn word(&mut self) -> u64 {
        u64::from_le_bytes(self.take(8).as_chunks().0[0])
    }

    fn count(&mut self) -> usize {
        self.word() as usize
    }

    fn numbers(&mut self) -> impl Iterator<Item = f64> + use<'a> {
        let count = self.count();
        self.take(count * 8).as_chunks().0.iter().map(|bytes| f64::from_le_bytes(*bytes))
    }

    fn figures(&mut self, extent: Extent<'_>) -> Figures {
        let values = self.numbers().map(|value| Some(value).filter(|it| !it.is_nan())).collect();
        let (count, weights) = (self.count(), self.numbers().collect());
        let distribution = |place| {
            let numbers = self.numbers();
            if (extent.distribution)(place) { numbers.collect() } else { Vec::new() }
        };
        let distributions = (0..count).map(distribution).collect::<Vec<_>>();
        Figures { values, weights, distributions }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use meanwhile::monitor::{Cause, Warning};

    #[test]
    fn what_is_put_comes_back_from_memory_and_from_the_file() {
        let figures = |n: usize| Figures {
            values: vec![None, Some(n as f64)],
            weights: vec![0.5; n % 3],
            distributions: vec![vec![1.0; n]; n % 2],
        };
        let run = |n: usize| Measured {
            columns: Default::default(),
            whole: figures(n),
            periods: (0..n % 4).map(figures).collect(),
            warnings: vec![Warning::new(Cause::Other, "é".repeat(n)); n % 3],
            inside: n as u64,
            meanings: 2,
        };
        let mut spool = Spool::default();
        let places = Vec::from_iter([5, 3, 7, 0].map(|n| (n, spool.put(&run(n)))));
        assert!(!spool.first.is_empty() && spool.in_file > 0 && !spool.rest.is_empty());
        for (n, place) in places {
            let mut found = run(0);
            spool.get(&place, Extent::ALL, &mut found);
            assert_eq!(found, run(n));
        }
    }
}
