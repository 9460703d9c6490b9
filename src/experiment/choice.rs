//! One combination of a manifest's axes, read as a case and a trial.

use std::path::Path;

use super::Manifest;
use super::manifest::{Combination, TIME, TRIAL_AXES, is_option};
use super::subject::Subject;
use crate::input::limits;
use crate::input::settings::{Override, Setting};
use crate::scenarios::Spans;
use crate::study::outside::{self, Outside};
use crate::study::{CaseFile, InputCache, Trial};
use crate::{Method, Monitor, Result};

pub(super) struct Choice<'a> {
    pub manifest: &'a Manifest,
    pub combination: &'a Combination<'a>,
}

impl<'a> Choice<'a> {
    fn get(&self, name: &str) -> Option<&'a Setting> {
        self.combination.settings.iter().flatten().find(|setting| setting.key == name).copied()
    }

    fn always(&self, name: &str) -> &'a Setting {
        self.get(name).expect("every sweep has this axis")
    }

    pub fn case(&self) -> &'a Setting {
        self.always("case")
    }

    /// Of a combination that is not tuned.
    fn size(&self) -> &'a Setting {
        self.always("scenarios")
    }

    /// Of a backtest.
    pub fn time(&self) -> Option<&'a Setting> {
        self.get(TIME)
    }

    pub fn case_settings(&self) -> impl Iterator<Item = &'a Setting> + use<'a> {
        let settings = self.combination.settings.iter().flatten().copied();
        let settings = settings.filter(|setting| !is_option(&setting.key));
        settings.filter(|setting| setting.key == "case" || !TRIAL_AXES.contains(&setting.key.as_str()))
    }

    /// The user's own method, if it is one. Its file is read, and not run.
    fn outside(&self, cache: &InputCache) -> Result<Option<Outside>> {
        let method = self.always("method");
        let Some(written) = method.as_text().filter(|text| outside::names_function(text)) else { return Ok(None) };
        let (path, name) = outside::locate(method)?;
        // After `--set`, the file may be named from the working folder or from the manifest's.
        let beside = Some(self.manifest.source.folder().join(&path)).filter(|beside| !path.exists() && beside.exists());
        let function = cache.function(&(beside.unwrap_or(path), name)).map_err(|error| method.error(error))?;
        let options = self.combination.settings.iter().flatten().filter(|setting| is_option(&setting.key));
        let mut options: Vec<Override> = options.map(|&setting| setting.clone()).collect();
        options.sort_by_key(|option| option.key.matches('.').count());
        Outside::new(written, function, &options).map(Some)
    }

    pub fn trial(&self, cache: &InputCache) -> Result<Trial> {
        let outside = self.outside(cache)?;
        let method = match outside {
            Some(_) => Method::Outside,
            None => self.always("method").choice(&Method::ALL.map(|method| (method.name(), method)))?,
        };
        let scenarios = self.get("scenarios").map(|setting| setting.count(1, usize::MAX)).transpose()?;
        Ok(Trial {
            method,
            outside,
            scenarios: scenarios.unwrap_or(0),
            target_risk: self.get("target_risk").map(Setting::probability).transpose()?,
            seed: self.always("seed").count(0, usize::MAX)? as u64,
            beta: self.always("beta").probability()?,
            repetition: 0,
            validation_samples: self.manifest.validation_samples,
            record_points: self.manifest.fresh_points,
            time_limit: self.manifest.time_limit,
            memory_bytes: u64::MAX,
            monitor: Monitor::default(),
        })
    }

    pub fn open_case(&self) -> Result<CaseFile> {
        let setting = self.case();
        let mut overrides: Vec<Override> = self.case_settings().filter(|other| other.key != "case").cloned().collect();
        // A whole table goes in before a key within it.
        overrides.sort_by_key(|change| change.key.matches('.').count());
        let (text, spans) = (setting.text()?, self.time().map(Spans::read).transpose()?);
        if ["matpower:", "pglib:"].iter().any(|scheme| text.starts_with(scheme)) {
            return CaseFile::open_at(text, Path::new(""), &overrides, spans);
        }
        // After `--set`, a case may be named from the working folder or as the manifest would name it.
        let (written, beside) = (setting.path()?, self.manifest.source.folder().join(text));
        match [&written, &beside].into_iter().find(|path| path.exists()) {
            Some(path) => CaseFile::open_at(&path.to_string_lossy(), Path::new(""), &overrides, spans),
            None => Err(setting.error(format!(
                "there is no file {}; give a case file or a grid, relative to the manifest",
                written.display()
            ))),
        }
    }

    /// Refuses a size that the case cannot draw.
    pub fn check_supply(&self, Subject { case, backtest }: &Subject, trial: &Trial) -> Result<()> {
        let name = self.case().text()?;
        if let Some(backtest) = backtest {
            limits::check_sample(trial.scenarios, case.regions.len()).map_err(|error| self.size().error(error))?;
            let pool = backtest.most_scenarios().filter(|&size| trial.scenarios > size);
            return pool
                .map_or(Ok(()), |size| Err(self.size().refuse(format!("at most {size}, the `pool` of {name}"))));
        }
        let Some(errors) = &case.errors else {
            let remedy = format!("{name} has regions and no [errors] to draw from; add that table to it");
            let draws = trial.method != Method::Deterministic || trial.validation_samples > 0;
            return if case.regions.is_empty() || !draws { Ok(()) } else { Err(self.case().error(remedy)) };
        };
        limits::check_sample(trial.scenarios, case.regions.len()).map_err(|error| self.size().error(error))?;
        match errors.most_scenarios().filter(|&hours| trial.scenarios > hours) {
            Some(hours) => Err(self
                .always("scenarios")
                .refuse(format!("at most {hours}, the number of records that {name} has, or add records"))),
            None => Ok(()),
        }
    }
}
