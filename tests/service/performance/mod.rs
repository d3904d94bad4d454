//! What speed rests on, checked without a clock. The figures themselves come from `benches/`.

mod plans;
