//! Sizes, counts and shares as people read them. Not part of the API.

/// Formats a size in bytes with up to three digits and a decimal unit, such as `12.3 MB`.
pub fn bytes(mut size: f64) -> String {
    let mut unit = "B";
    for larger in ["kB", "MB", "GB"] {
        if size >= 999.5 {
            size /= 1000.0;
            unit = larger;
        }
    }
    let decimals = usize::from(unit != "B" && size < 99.95);
    let digits = format!("{size:.decimals$}");
    format!("{} {unit}", digits.trim_end_matches(".0"))
}

/// Formats a number with commas between the thousands.
pub fn count(number: usize) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", count(number / 1000), number % 1000),
    }
}

/// Formats a share from 0 to 1 as a percentage. A share below 1% gets a decimal place, so that it
/// does not read as 0%.
pub fn percent(share: f64) -> String {
    let decimals = usize::from(share < 0.01);
    format!("{:.decimals$}%", 100.0 * share)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_have_at_most_three_digits() {
        let shown = [0.0, 999.4, 999.6, 12_340.0, 100_000.0, 554e6].map(bytes).join(", ");
        assert_eq!(shown, "0 B, 999 B, 1 kB, 12.3 kB, 100 kB, 554 MB");
    }

    #[test]
    fn counts_are_grouped_in_thousands() {
        assert_eq!([999, 48_025, 1_000_000].map(count), ["999", "48,025", "1,000,000"]);
    }
}
