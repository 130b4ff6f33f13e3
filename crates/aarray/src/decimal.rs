//! Numbers with a decimal point, read exactly. No floating point is involved, so 0.1 is 0.1.

use std::str::FromStr;

use atomic_array::raw::with_point;

/// A number as it was typed, such as `12`, `-0.75` or `1e-5`.
#[derive(Clone, Copy)]
pub struct Decimal {
    /// The number's digits without the point, so that its value is `digits` × 10^`exponent`.
    digits: i128,
    exponent: i64,
}

impl FromStr for Decimal {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const MALFORMED: &str = "a number is written as 12, -0.75 or 1e-5, with at most 38 digits";
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        if !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(MALFORMED);
        }
        let exponent: i32 = exponent.parse().map_err(|_| MALFORMED)?;
        Ok(Self {
            digits: format!("{whole}{fraction}")
                .parse()
                .map_err(|_| MALFORMED)?,
            exponent: i64::from(exponent) - fraction.len() as i64,
        })
    }
}

impl Decimal {
    /// The number in units of 10^-`decimals`: 0.75 with 2 decimals is 75 units.
    ///
    /// Fails with a description of the numbers that are allowed, if this one is not a whole number
    /// of units from `lowest` to `highest`. Nothing is ever rounded.
    pub fn to_units(self, decimals: u32, (lowest, highest): (i128, i128)) -> Result<i128, String> {
        let shift = self.exponent + i64::from(decimals);
        let scale = u32::try_from(shift.unsigned_abs()).ok();
        let units = match scale.and_then(|places| 10_i128.checked_pow(places)) {
            _ if self.digits == 0 => Some(0),
            Some(scale) if shift >= 0 => self.digits.checked_mul(scale),
            Some(scale) if self.digits % scale == 0 => Some(self.digits / scale),
            _ => None,
        };
        units
            .filter(|units| (lowest..=highest).contains(units))
            .ok_or_else(|| {
                let [step, lowest, highest] =
                    [1, lowest, highest].map(|units| with_point(units, decimals));
                match decimals {
                    0 => format!("a whole number from {lowest} to {highest}"),
                    _ => format!("a multiple of {step} from {lowest} to {highest}"),
                }
            })
    }
}
