//! The verbs that change a registry of metrics.

use crate::support::Folder;

#[test]
fn a_series_is_updated_by_its_labels_in_any_order() {
    Folder::with_each_kind().script(
        r#"update m hits_total path=/?a=b user=al --increment 2 --declare Hits. => 2
        update m hits_total user=al path=/?a=b --increment 1 => 3
        update m jobs --set -5 --declare Jobs. => -5
        update m jobs --add 7 --declare Jobs. => 2
        update m jobs --set-max 1 --json => {"value":2}
        update m wait_seconds --observe 50 --bounds 100,500 --decimals 3 --declare Waits. => 1
        update m wait_seconds --observe 501 => 2"#,
    );
}
