//! The atoms that only the structures use. All of them are created when the first one is
//! needed, so a program that uses only arrays never pays for them.

rustler::atoms! {
    limiter, histogram, bloom, bitset, metrics, transient,
    keys, limit, period, burst, digits, capacity, error_rate, length,
    invalid_parameter, too_large, not_laid_out, occupied, wrong_kind, mismatch, damaged,
    invalid_rate, too_fast, too_long, cannot_use_file, cannot_lay_over, cannot_set_rate, given_rate,
    allowed, denied, impossible, report, granted, over_limit, no_room, too_costly, bucket,
}
