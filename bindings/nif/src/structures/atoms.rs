//! The structures' own atoms, which are made when the first is needed.

rustler::atoms! {
    limiter, histogram, bloom, bitset,
    keys, limit, period, burst, digits, capacity, error_rate, length,
    invalid_parameter, too_large, not_laid_out, occupied, wrong_kind, mismatch, damaged,
    now, take, allowed, denied, impossible, bucket,
}
