//! Constants, as `Constants.v` defines them.

use super::shared::{Id, Shared};
use crate::ast::{Constant, ConstantType, Data, Integer, TypeConstructor, descend};
use num_bigint::Sign;

impl Shared {
    pub fn type_constructor(&mut self, constructor: TypeConstructor) -> Id {
        self.word(match constructor {
            TypeConstructor::Integer => "TInteger",
            TypeConstructor::ByteString => "TByteString",
            TypeConstructor::String => "TString",
            TypeConstructor::Unit => "TUnit",
            TypeConstructor::Bool => "TBool",
            TypeConstructor::Data => "TData",
            TypeConstructor::G1 => "TG1",
            TypeConstructor::G2 => "TG2",
            TypeConstructor::MlResult => "TMlResult",
            TypeConstructor::Value => "TValue",
            TypeConstructor::List => "TList",
            TypeConstructor::Array => "TArray",
            TypeConstructor::Pair => "TPair",
        })
    }

    fn constant_type(&mut self, ty: &ConstantType<'_>) -> Id {
        descend(|| match *ty {
            ConstantType::Atom(atom) => apply!(self, "Atom", self.type_constructor(atom)),
            ConstantType::List(item) => apply!(self, "ListOf", self.constant_type(item)),
            ConstantType::Array(item) => apply!(self, "ArrayOf", self.constant_type(item)),
            ConstantType::Pair(first, second) => {
                apply!(self, "PairOf", self.constant_type(first), self.constant_type(second))
            }
        })
    }

    /// A large one goes word by word, since Coq reads a long numeral in quadratic time.
    fn integer(&mut self, integer: Integer<'_>) -> Id {
        let (sign, words) = match integer {
            Integer::Small(small) => return self.number(small, "Z"),
            Integer::Big(big) => big.to_u64_digits(),
        };
        let size = apply!(self, "of_words", self.list("Z", words, |it, word| it.number(word, "Z")));
        if sign == Sign::Minus { self.apply("Z.opp", [size]) } else { size }
    }

    pub fn data(&mut self, data: &Data<'_>) -> Id {
        descend(|| match *data {
            Data::Constr(tag, fields) => {
                apply!(self, "DConstr", self.integer(tag), self.list("data", fields, Self::data))
            }
            Data::Map(entries) => {
                let entry = |it: &mut Self, (key, value): &(Data, Data)| {
                    apply!(it, "pair", it.data(key), it.data(value))
                };
                apply!(self, "DMap", self.list("(prod data data)", entries, entry))
            }
            Data::List(items) => apply!(self, "DList", self.list("data", items, Self::data)),
            Data::Integer(integer) => apply!(self, "DInteger", self.integer(integer)),
            Data::Bytes(bytes) => apply!(self, "DBytes", self.bytes(bytes)),
        })
    }

    pub fn constant(&mut self, constant: &Constant<'_>) -> Id {
        let sequence = |it: &mut Self, head, ty, items| {
            apply!(it, head, it.constant_type(ty), it.list("constant", items, Self::constant))
        };
        descend(|| match *constant {
            Constant::Integer(integer) => apply!(self, "Integer", self.integer(integer)),
            Constant::ByteString(bytes) => apply!(self, "ByteString", self.bytes(bytes)),
            Constant::String(text) => apply!(self, "Text", self.bytes(text.as_bytes())),
            Constant::Unit => self.word("Unit"),
            Constant::Bool(truth) => {
                apply!(self, "Truth", self.word(if truth { "true" } else { "false" }))
            }
            Constant::Data(data) => apply!(self, "Data", self.data(data)),
            Constant::List(ty, items) => sequence(self, "Items", ty, items),
            Constant::Array(ty, items) => sequence(self, "Array", ty, items),
            Constant::Pair(first, second) => {
                apply!(self, "Couple", self.constant(first), self.constant(second))
            }
            Constant::G1(point) => apply!(self, "G1", self.bytes(point)),
            Constant::G2(point) => apply!(self, "G2", self.bytes(point)),
            Constant::MlResult(limbs) => {
                let bytes: Vec<_> = limbs.iter().flat_map(|it| it.to_le_bytes()).collect();
                apply!(self, "MlResult", self.bytes(&bytes))
            }
            Constant::Value(currencies) => {
                let currencies =
                    self.list("(prod bytes (list (prod bytes Z)))", currencies, |it, currency| {
                        let tokens = it.list("(prod bytes Z)", currency.tokens, |it, token| {
                            apply!(it, "pair", it.bytes(token.name), it.number(token.quantity, "Z"))
                        });
                        apply!(it, "pair", it.bytes(currency.id), tokens)
                    });
                self.apply("Assets", [currencies])
            }
        })
    }
}
