//! Random builtin calls in the classic syntax, with arguments near every boundary.

use num_bigint::BigInt;
use plutus_assay::ast::Builtin::{self, *};
use quickcheck::{Arbitrary, Gen};

/// Signatures that verify: the builtin, a key, a message and a signature.
const SIGNED: [(Builtin, [&str; 3]); 3] = [
    (
        VerifyEcdsaSecp256k1Signature,
        [
            "0208f4f37e2d8f74e18c1b8fde2374d5f28402fb8ab7fd1cc5b786aa40851a70cb",
            "9b2153df65c7cba8a514938e2d3254a32cc0e75f6d032572e45f2b6bb124c970",
            "5ad2703f5b4f4b9dea4c28fa30d86d3781d28e09dd51aae1208de80bb6155bee\
             603a73fb507bafd869e933963e4112eaa217d224058269948e5d6b167fa8d15e",
        ],
    ),
    (
        VerifySchnorrSecp256k1Signature,
        [
            "08f4f37e2d8f74e18c1b8fde2374d5f28402fb8ab7fd1cc5b786aa40851a70cb",
            "9b2153df65c7cba8a514938e2d3254a32cc0e75f6d032572e45f2b6bb124c970",
            "5ad2703f5b4f4b9dea4c28fa30d86d3781d28e09dd51aae1208de80bb6155bee\
             eb50f6f0259e6e27e4c11bf6bf3c376a66cf33b30a1058d9d1ef32e3146a9121",
        ],
    ),
    (
        VerifyEd25519Signature,
        [
            "17ffad8068dc0de9935d36636f3ad1b5de6de3413b12388e453b05f2a4c1d3db",
            "9b2153df65c7cba8a514938e2d3254a32cc0e75f6d032572e45f2b6bb124c970",
            "7db0dc9222f3c183457ddde4c708de8e5ea6bf3d5c4404cca14b32729a05c32a\
             69e6f4ac4d5ad80ad2a8b05175c309ab51d1ffb348584f10967905012fdf040d",
        ],
    ),
];

/// A letter for the kind of each argument, and then one for the result if flat cannot hold it.
fn signature(builtin: Builtin) -> (&'static str, char) {
    let arguments = match builtin {
        AddInteger
        | SubtractInteger
        | MultiplyInteger
        | DivideInteger
        | QuotientInteger
        | RemainderInteger
        | ModInteger
        | EqualsInteger
        | LessThanInteger
        | LessThanEqualsInteger => "ii",
        AppendByteString | EqualsByteString | LessThanByteString | LessThanEqualsByteString => "bb",
        ConsByteString => "ib",
        SliceByteString => "iib",
        LengthOfByteString | Sha2_256 | Sha3_256 | Blake2b256 | Blake2b224 | Keccak256
        | Ripemd160 | DecodeUtf8 | BData | ComplementByteString | CountSetBits
        | FindFirstSetBit => "b",
        IndexByteString | ReadBit | ShiftByteString | RotateByteString => "bi",
        VerifyEd25519Signature
        | VerifyEcdsaSecp256k1Signature
        | VerifySchnorrSecp256k1Signature => "bbb",
        AppendString | EqualsString => "ss",
        EncodeUtf8 => "s",
        IfThenElse => "t??",
        ChooseUnit => "u?",
        Trace => "s?",
        FstPair | SndPair => "p",
        ChooseList => "l??",
        MkCons => "dD",
        HeadList | TailList | NullList => "l",
        ChooseData => "d?????",
        ConstrData => "iD",
        MapData => "M",
        ListData => "D",
        IData => "i",
        UnConstrData | UnMapData | UnListData | UnIData | UnBData | SerialiseData => "d",
        EqualsData | MkPairData => "dd",
        MkNilData | MkNilPairData => "u",
        IntegerToByteString => "tii",
        ByteStringToInteger => "tb",
        AndByteString | OrByteString | XorByteString => "tbb",
        WriteBits => "bIt",
        ReplicateByte => "ii",
        ExpModInteger => "iii",
        DropList => "il",
        LengthOfArray => "a",
        ListToArray => return ("l", 'a'),
        IndexArray => "ai",
        MultiIndexArray => "aI",
        BlsG1Add => return ("11", '1'),
        BlsG2Add => return ("22", '2'),
        BlsG1Neg => return ("1", '1'),
        BlsG2Neg => return ("2", '2'),
        BlsG1ScalarMul => return ("i1", '1'),
        BlsG2ScalarMul => return ("i2", '2'),
        BlsG1Uncompress => return ("x", '1'),
        BlsG2Uncompress => return ("y", '2'),
        BlsG1HashToGroup => return ("bb", '1'),
        BlsG2HashToGroup => return ("bb", '2'),
        BlsG1MultiScalarMul => return ("I!", '1'),
        BlsG2MultiScalarMul => return ("I@", '2'),
        BlsG1Equal => "11",
        BlsG2Equal => "22",
        BlsG1Compress => "1",
        BlsG2Compress => "2",
        BlsMillerLoop => return ("12", 'm'),
        BlsMulMlResult => return ("mm", 'm'),
        BlsFinalVerify => "mm",
        InsertCoin => return ("kkiv", 'v'),
        LookupCoin => "kkv",
        UnionValue => return ("vv", 'v'),
        ValueContains => "vv",
        ValueData | Policies | AssetCount => "v",
        UnValueData => return ("w", 'v'),
        ScaleValue => return ("iv", 'v'),
        other => panic!("no arguments are known for {}", other.name()),
    };
    (arguments, ' ')
}

pub struct Arguments(Gen);

impl Arguments {
    pub fn new(seed: u64) -> Self {
        Arguments(Gen::from_size_and_seed(100, seed))
    }

    fn below(&mut self, bound: usize) -> usize {
        // Single bytes, because quickcheck favours the extremes of wider numbers.
        (usize::from(u8::arbitrary(&mut self.0)) << 8 | usize::from(u8::arbitrary(&mut self.0)))
            % bound
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    fn several(&mut self, mut item: impl FnMut(&mut Self) -> String) -> Vec<String> {
        (0..self.below(4)).map(|_| item(self)).collect()
    }

    fn integer(&mut self) -> String {
        let bits = self.pick(&[3u32, 8, 13, 31, 32, 63, 64, 127, 128, 255, 512]);
        let magnitude = match self.below(4) {
            0 | 1 => BigInt::from(self.below(20)),
            2 => (BigInt::from(1) << bits) + self.below(3) - 1,
            _ => (0..bits / 8).fold(BigInt::from(1), |number, _| number * 256 + self.below(256)),
        };
        (if self.below(4) == 0 { -magnitude } else { magnitude }).to_string()
    }

    fn hex(&mut self, len: usize) -> String {
        let bound = self.pick(&[2, 128, 256]);
        (0..len).map(|_| format!("{:02x}", self.below(bound))).collect()
    }

    fn bytes(&mut self) -> String {
        let len = self.pick(&[0, 1, 1, 2, 3, 7, 8, 9, 16, 32, 33, 64, 65, 255, 256]);
        format!("#{}", self.hex(len))
    }

    fn key(&mut self) -> String {
        format!("#{}", self.pick(&["", "00", "01", "0100", &"ab".repeat(32), "ff"]))
    }

    fn data(&mut self, depth: usize) -> String {
        let items = |this: &mut Self| this.several(|this| this.data(depth - 1)).join(", ");
        match self.below(if depth == 0 { 2 } else { 5 }) {
            0 => format!("I {}", self.integer()),
            1 => format!("B {}", self.bytes()),
            2 => format!("List [{}]", items(self)),
            3 => format!("Map [{}]", self.entries(depth - 1)),
            _ => {
                format!("Constr {} [{}]", self.pick(&[0, 1, 6, 7, 127, 128, u64::MAX]), items(self))
            }
        }
    }

    /// Keys come from a small set, so that they repeat and come out of order.
    fn entries(&mut self, depth: usize) -> String {
        self.several(|this| format!("(I {}, {})", this.below(2), this.data(depth))).join(", ")
    }

    /// Changes one digit, the length, or nothing.
    fn damage(&mut self, hex: &str) -> String {
        let mut hex = hex.to_owned();
        let at = self.below(hex.len());
        match self.below(6) {
            0 | 1 => hex.replace_range(at..=at, self.pick(&["0", "7", "f"])),
            2 if at % 2 == 0 => hex.truncate(at),
            _ => {}
        }
        format!("(con bytestring #{hex})")
    }

    fn point(&mut self, group: char) -> String {
        let point = format!(
            "[(builtin bls12_381_G{group}_hashToGroup) (con bytestring #) (con bytestring #00)]"
        );
        format!(
            "[(builtin bls12_381_G{group}_scalarMul) (con integer {}) {point}]",
            self.pick(&[0, 1, 2, -1])
        )
    }

    fn argument(&mut self, kind: char) -> String {
        let constant = match kind {
            'i' => format!("integer {}", self.integer()),
            'b' => format!("bytestring {}", self.bytes()),
            'k' => format!("bytestring {}", self.key()),
            's' => format!(
                "string \"{}\"",
                self.several(|it| it.pick(&["a", "é", "語", "😀", "four"]).into()).concat()
            ),
            't' => format!("bool {}", self.pick(&["True", "False"])),
            'u' => "unit ()".into(),
            'd' if self.below(3) == 0 => format!(
                "data (Map [{}])",
                self.several(|it| format!("(I {}, I 0)", it.below(2))).join(", ")
            ),
            'd' => format!("data ({})", self.data(2)),
            'p' => format!("(pair integer data) ({}, {})", self.integer(), self.data(1)),
            'I' => format!("(list integer) [{}]", self.several(Self::integer).join(", ")),
            'D' => format!("(list data) [{}]", self.several(|it| it.data(1)).join(", ")),
            'M' => format!("(list (pair data data)) [{}]", self.entries(1)),
            _ => return self.computed(kind),
        };
        format!("(con {constant})")
    }

    /// An argument that is not one constant, because flat or the peer cannot hold it.
    fn computed(&mut self, kind: char) -> String {
        match kind {
            '?' | 'l' => {
                let kind = self.pick(if kind == 'l' { &['I', 'D', 'M'] } else { &['i', 'b', 'u'] });
                self.argument(kind)
            }
            'a' => format!("[(force (builtin listToArray)) {}]", self.argument('l')),
            '1' | '2' => self.point(kind),
            'x' | 'y' => {
                let (prefix, len) =
                    (self.pick(&["c0", "80", "a0", "e0", "00"]), if kind == 'x' { 47 } else { 95 });
                self.damage(&format!("{prefix}{}", "00".repeat(len)))
            }
            '!' | '@' => {
                let group = if kind == '!' { '1' } else { '2' };
                let nil = format!("(con (list bls12_381_G{group}_element) [])");
                let points = self.several(|this| this.point(group));
                points
                    .iter()
                    .fold(nil, |tail, head| format!("[(force (builtin mkCons)) {head} {tail}]"))
            }
            'm' => {
                format!("[(builtin bls12_381_millerLoop) {} {}]", self.point('1'), self.point('2'))
            }
            'w' => {
                let token = |this: &mut Self| format!("(B {}, I {})", this.key(), this.integer());
                let currency = |this: &mut Self| {
                    format!("(B {}, Map [{}])", this.key(), this.several(token).join(", "))
                };
                format!("(con data (Map [{}]))", self.several(currency).join(", "))
            }
            _ => (0..self.below(5)).fold(
                "[(builtin unValueData) (con data (Map []))]".into(),
                |value, _| {
                    let amount = self.pick(&[1, 2, 3, 5, 7, -2, i128::MAX, 1 << 64]);
                    let [id, name] = ['k'; 2].map(|kind| self.argument(kind));
                    format!("[(builtin insertCoin) {id} {name} (con integer {amount}) {value}]")
                },
            ),
        }
    }

    /// The arguments of a call. Now and then one has the wrong type.
    pub fn of(&mut self, builtin: Builtin) -> Vec<String> {
        if let Some((_, parts)) = SIGNED.iter().find(|(signer, _)| *signer == builtin) {
            return parts.iter().map(|part| self.damage(part)).collect();
        }
        let argument = |kind| {
            let kind =
                if self.below(50) == 0 { self.pick(&['i', 'b', 'd', 'u', 'I']) } else { kind };
            self.argument(kind)
        };
        signature(builtin).0.chars().map(argument).collect()
    }

    /// A call, inside what turns its result into a constant that flat can hold.
    pub fn call(&mut self, builtin: Builtin, arguments: &[String]) -> String {
        let head = format!("(builtin {})", builtin.name());
        let head = (0..builtin.forces()).fold(head, |head, _| format!("(force {head})"));
        let call = format!("[{head} {}]", arguments.join(" "));
        match signature(builtin).1 {
            group @ ('1' | '2') => format!("[(builtin bls12_381_G{group}_compress) {call}]"),
            'm' => format!("[(builtin bls12_381_finalVerify) {call} {}]", self.argument('m')),
            'v' => format!("[(builtin valueData) {call}]"),
            'a' => format!("[(force (builtin lengthOfArray)) {call}]"),
            _ => call,
        }
    }
}
