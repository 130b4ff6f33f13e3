//! The atoms in arguments and replies.

rustler::atoms! {
    ok, error, nil, atomic_array, native, signed, unsigned, little_endian, big_endian,
    invalid_size, size_too_large, out_of_memory, cannot_create,
    comparison_out_of_bounds, comparison_failed, add_out_of_bounds, out_of_range,
    size_mismatch, signedness_mismatch,
    woken, later, not_equal, wait_out_of_bounds, wait_unavailable,
    not_found, missing_folder, permission_denied, is_directory, not_regular_file, empty,
    truncated, not_array_file, damaged_header, newer_version, foreign_byte_order,
    wrong_size, wrong_signedness, no_space, system_error,
}
