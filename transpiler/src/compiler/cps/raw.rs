//! The operations that only fast copies have. Each names the representations that it takes.

use super::Rep;
use scheme_rt::compiled::{self as rt, Cx, Real, Word};

macro_rules! rust_type {
    (Word) => {
        Word
    };
    (Bool) => {
        bool
    };
    (Float) => {
        f64
    };
    (Real) => {
        Real
    };
    (Bits) => {
        u64
    };
}

macro_rules! raw_operations {
    ($($variant:ident $name:ident $([$cx:ty])? ($($arg:ident),*) $(-> $result:ident)?;)+) => {
        #[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
        pub enum Raw { $($variant,)+ }

        $(const _: unsafe fn($(&mut $cx,)? $(rust_type!($arg)),*) $(-> rust_type!($result))? = rt::$name;)+

        impl Raw {
            pub fn name(self) -> &'static str {
                match self { $(Raw::$variant => stringify!($name),)+ }
            }

            pub fn takes_cx(self) -> bool {
                match self { $(Raw::$variant => !stringify!($($cx)?).is_empty(),)+ }
            }

            pub fn argument_reps(self) -> &'static [Rep] {
                match self { $(Raw::$variant => &[$(Rep::$arg),*],)+ }
            }

            /// `None` for one that is done for its effect.
            pub fn result_rep(self) -> Option<Rep> {
                match self { $(Raw::$variant => None$(.or(Some(Rep::$result)))?,)+ }
            }
        }
    };
}

raw_operations! {
    CanAdd can_add(Word, Word) -> Bool;
    CanSubtract can_subtract(Word, Word) -> Bool;
    CanMultiply can_multiply(Word, Word) -> Bool;
    CanShiftLeft can_shift_left(Word, Word) -> Bool;
    IsShiftCount is_shift_count(Word) -> Bool;
    IsFloatSized is_float_sized(Word) -> Bool;
    SmallMultiply small_multiply(Word, Word) -> Word;
    SmallShiftLeft small_shift_left(Word, Word) -> Word;
    SmallShiftRight small_shift_right(Word, Word) -> Word;
    SmallQuotient small_quotient(Word, Word) -> Word;
    SmallRemainder small_remainder(Word, Word) -> Word;
    SmallDiv small_div(Word, Word) -> Word;
    SmallMod small_mod(Word, Word) -> Word;
    ProductRemainder product_remainder(Word, Word, Word, Word) -> Word;
    RemainderToMod remainder_to_mod(Word, Word) -> Word;

    IsUnsigned is_unsigned(Word) -> Bool;
    UnsignedOf unsigned_of(Word) -> Bits;
    LowBits low_bits(Word) -> Bits;
    FitsFixnum fits_fixnum(Bits) -> Bool;
    FixnumOf fixnum_of(Bits) -> Word;
    UnsignedWord unsigned_word[Cx](Bits) -> Word;
    UnsignedFloat unsigned_float(Bits) -> Float;
    BitsAdd bits_add(Bits, Bits) -> Bits;
    BitsSubtract bits_subtract(Bits, Bits) -> Bits;
    BitsMultiply bits_multiply(Bits, Bits) -> Bits;
    BitsAnd bits_and(Bits, Bits) -> Bits;
    BitsOr bits_or(Bits, Bits) -> Bits;
    BitsXor bits_xor(Bits, Bits) -> Bits;
    BitsShiftLeft bits_shift_left(Bits, Word) -> Bits;
    BitsShiftRight bits_shift_right(Bits, Word) -> Bits;
    BitsQuotient bits_quotient(Bits, Word) -> Bits;
    BitsRemainder bits_remainder(Bits, Word) -> Word;
    BitsBelow bits_below(Bits, Bits) -> Bool;
    BitsNotAbove bits_not_above(Bits, Bits) -> Bool;
    BitsEqual bits_equal(Bits, Bits) -> Bool;

    IsRealFloat is_real_float(Real) -> Bool;
    RealFloat real_float(Real) -> Float;
    IsLikeFloat is_like_float(Real) -> Bool;
    LikeFloat like_float(Real) -> Float;
    CanTag can_tag(Float) -> Bool;
    Tagged tagged(Float) -> Word;
    IsWhole is_whole(Float) -> Bool;
    Whole whole(Float) -> Word;

    IsObject is_object(Word) -> Bool;
    IsIndex is_index(Word, Word) -> Bool;
    HasField has_field(Word, Word) -> Bool;
    Differ differ(Word, Word) -> Bool;
    IsPlain is_plain(Word) -> Bool;
    IsPacked is_packed(Word) -> Bool;
    ElementBits element_bits(Word, Word) -> Bits;
    HoldsFloat holds_float(Bits, Bool) -> Bool;
    HeldFloat held_float(Bits, Bool) -> Float;
    CanHold can_hold(Float, Bool) -> Bool;
    PutFloat put_float(Word, Word, Float, Bool);
    PutDouble double_put(Word, Word, Float);
    CreditBoxing credit_boxing[Cx](Word);
    CreditPacking credit_packing[Cx](Word, Bits);

    UnpolledTurns unpolled_turns[Cx]() -> Bits;
    TurnsBelow turns_below(Word, Word, Word) -> Bits;
    TurnsUpTo turns_up_to(Word, Word, Word) -> Bits;
    FewerTurns fewer_turns(Bits, Bits) -> Bits;
    HasTurns has_turns(Bits) -> Bool;
    CountDown count_down(Bits) -> Bits;
    SideExit side_exit();
}
