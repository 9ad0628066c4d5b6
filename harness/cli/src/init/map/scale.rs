//! A row's scale.

use super::Notes;
use super::columns::Role;
use super::numbers::tidy;
use super::point::{Reader, title};
use super::split::Row;

impl Reader<'_> {
    pub fn scale(&self, row: &Row, of_unit: Option<f64>, notes: &mut Notes) -> Result<f64, String> {
        let number = |role| self.read(row, role, |cell| self.marks.scale(cell));
        let heading = self.columns.heading(Role::Scale).unwrap_or_default();
        let scale = match number(Role::Scale)? {
            Some(power) if self.has_exponents => {
                notes.doubt(
                    row.line,
                    format!("`{heading}` has negative numbers, so it was read as a power of ten"),
                );
                Some(10_f64.powf(power))
            }
            Some(divisor) if divisor > 1.0 && self.hints.divide => Some(1.0 / divisor),
            // Some tables mean both 0.1 and 10 as a tenth.
            Some(scale) if scale > 1.0 && !heading.contains("multipl") => {
                notes.doubt(row.line, format!("`{heading}` was taken to multiply the register; if it divides, give --divide"));
                Some(scale)
            }
            scale => scale,
        };
        let divisor = number(Role::Divisor)?.filter(|divisor| *divisor != 0.0);
        let decimals = number(Role::Decimals)?.map(|count| 10_f64.powf(-count));
        let scale = scale.or(divisor.map(f64::recip)).or(decimals).map(tidy);
        let about = self.columns.get(row, Role::About).unwrap_or_default();
        let hints_at_one = |text: &str| {
            ["0.1", "0.01", "0.001", "/10", "x10", "*10"]
                .iter()
                .any(|it| text.contains(it))
        };
        if scale.or(of_unit).is_none()
            && (hints_at_one(about) || hints_at_one(title(self.columns, row)))
        {
            notes.doubt(
                row.line,
                "its text seems to give a scale, which was not read; add `scale` to the point",
            );
        }
        match (scale.filter(|scale| *scale != 1.0), of_unit) {
            (Some(scale), _) if !scale.is_normal() => Err(format!("a scale cannot be {scale}")),
            (Some(scale), Some(other)) if scale != other => {
                Err("its scale and its unit give two different factors".to_owned())
            }
            (scale, other) => Ok(scale.or(other).unwrap_or(1.0)),
        }
    }
}
