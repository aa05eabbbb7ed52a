(** The built-in functions, as programs spell them. *)

From Coq Require Import List NArith.
Import ListNotations.

Inductive builtin :=
| addInteger | subtractInteger | multiplyInteger | divideInteger | quotientInteger
| remainderInteger | modInteger | equalsInteger | lessThanInteger | lessThanEqualsInteger
| appendByteString | consByteString | sliceByteString | lengthOfByteString | indexByteString
| equalsByteString | lessThanByteString | lessThanEqualsByteString | sha2_256 | sha3_256
| blake2b_256 | verifyEd25519Signature | appendString | equalsString | encodeUtf8 | decodeUtf8
| ifThenElse | chooseUnit | trace | fstPair | sndPair | chooseList | mkCons | headList | tailList
| nullList | chooseData | constrData | mapData | listData | iData | bData | unConstrData
| unMapData | unListData | unIData | unBData | equalsData | mkPairData | mkNilData | mkNilPairData
| serialiseData | verifyEcdsaSecp256k1Signature | verifySchnorrSecp256k1Signature
| bls12_381_G1_add | bls12_381_G1_neg | bls12_381_G1_scalarMul | bls12_381_G1_equal
| bls12_381_G1_compress | bls12_381_G1_uncompress | bls12_381_G1_hashToGroup | bls12_381_G2_add
| bls12_381_G2_neg | bls12_381_G2_scalarMul | bls12_381_G2_equal | bls12_381_G2_compress
| bls12_381_G2_uncompress | bls12_381_G2_hashToGroup | bls12_381_millerLoop | bls12_381_mulMlResult
| bls12_381_finalVerify | keccak_256 | blake2b_224 | integerToByteString | byteStringToInteger
| andByteString | orByteString | xorByteString | complementByteString | readBit | writeBits
| replicateByte | shiftByteString | rotateByteString | countSetBits | findFirstSetBit | ripemd_160
| expModInteger | dropList | lengthOfArray | listToArray | indexArray | bls12_381_G1_multiScalarMul
| bls12_381_G2_multiScalarMul | insertCoin | lookupCoin | unionValue | valueContains | valueData
| unValueData | scaleValue | multiIndexArray | policies | assetCount.

(** [forces] counts the instantiations, or forces, that come before the first argument. *)
Record signature := Signature { tag : N; forces : nat; arity : nat }.

Coercion signature_of (b : builtin) : signature :=
  match b with
  | addInteger => Signature 0 0 2
  | subtractInteger => Signature 1 0 2
  | multiplyInteger => Signature 2 0 2
  | divideInteger => Signature 3 0 2
  | quotientInteger => Signature 4 0 2
  | remainderInteger => Signature 5 0 2
  | modInteger => Signature 6 0 2
  | equalsInteger => Signature 7 0 2
  | lessThanInteger => Signature 8 0 2
  | lessThanEqualsInteger => Signature 9 0 2
  | appendByteString => Signature 10 0 2
  | consByteString => Signature 11 0 2
  | sliceByteString => Signature 12 0 3
  | lengthOfByteString => Signature 13 0 1
  | indexByteString => Signature 14 0 2
  | equalsByteString => Signature 15 0 2
  | lessThanByteString => Signature 16 0 2
  | lessThanEqualsByteString => Signature 17 0 2
  | sha2_256 => Signature 18 0 1
  | sha3_256 => Signature 19 0 1
  | blake2b_256 => Signature 20 0 1
  | verifyEd25519Signature => Signature 21 0 3
  | appendString => Signature 22 0 2
  | equalsString => Signature 23 0 2
  | encodeUtf8 => Signature 24 0 1
  | decodeUtf8 => Signature 25 0 1
  | ifThenElse => Signature 26 1 3
  | chooseUnit => Signature 27 1 2
  | trace => Signature 28 1 2
  | fstPair => Signature 29 2 1
  | sndPair => Signature 30 2 1
  | chooseList => Signature 31 2 3
  | mkCons => Signature 32 1 2
  | headList => Signature 33 1 1
  | tailList => Signature 34 1 1
  | nullList => Signature 35 1 1
  | chooseData => Signature 36 1 6
  | constrData => Signature 37 0 2
  | mapData => Signature 38 0 1
  | listData => Signature 39 0 1
  | iData => Signature 40 0 1
  | bData => Signature 41 0 1
  | unConstrData => Signature 42 0 1
  | unMapData => Signature 43 0 1
  | unListData => Signature 44 0 1
  | unIData => Signature 45 0 1
  | unBData => Signature 46 0 1
  | equalsData => Signature 47 0 2
  | mkPairData => Signature 48 0 2
  | mkNilData => Signature 49 0 1
  | mkNilPairData => Signature 50 0 1
  | serialiseData => Signature 51 0 1
  | verifyEcdsaSecp256k1Signature => Signature 52 0 3
  | verifySchnorrSecp256k1Signature => Signature 53 0 3
  | bls12_381_G1_add => Signature 54 0 2
  | bls12_381_G1_neg => Signature 55 0 1
  | bls12_381_G1_scalarMul => Signature 56 0 2
  | bls12_381_G1_equal => Signature 57 0 2
  | bls12_381_G1_compress => Signature 58 0 1
  | bls12_381_G1_uncompress => Signature 59 0 1
  | bls12_381_G1_hashToGroup => Signature 60 0 2
  | bls12_381_G2_add => Signature 61 0 2
  | bls12_381_G2_neg => Signature 62 0 1
  | bls12_381_G2_scalarMul => Signature 63 0 2
  | bls12_381_G2_equal => Signature 64 0 2
  | bls12_381_G2_compress => Signature 65 0 1
  | bls12_381_G2_uncompress => Signature 66 0 1
  | bls12_381_G2_hashToGroup => Signature 67 0 2
  | bls12_381_millerLoop => Signature 68 0 2
  | bls12_381_mulMlResult => Signature 69 0 2
  | bls12_381_finalVerify => Signature 70 0 2
  | keccak_256 => Signature 71 0 1
  | blake2b_224 => Signature 72 0 1
  | integerToByteString => Signature 73 0 3
  | byteStringToInteger => Signature 74 0 2
  | andByteString => Signature 75 0 3
  | orByteString => Signature 76 0 3
  | xorByteString => Signature 77 0 3
  | complementByteString => Signature 78 0 1
  | readBit => Signature 79 0 2
  | writeBits => Signature 80 0 3
  | replicateByte => Signature 81 0 2
  | shiftByteString => Signature 82 0 2
  | rotateByteString => Signature 83 0 2
  | countSetBits => Signature 84 0 1
  | findFirstSetBit => Signature 85 0 1
  | ripemd_160 => Signature 86 0 1
  | expModInteger => Signature 87 0 3
  | dropList => Signature 88 1 2
  | lengthOfArray => Signature 89 1 1
  | listToArray => Signature 90 1 1
  | indexArray => Signature 91 1 2
  | bls12_381_G1_multiScalarMul => Signature 92 0 2
  | bls12_381_G2_multiScalarMul => Signature 93 0 2
  | insertCoin => Signature 94 0 4
  | lookupCoin => Signature 95 0 3
  | unionValue => Signature 96 0 2
  | valueContains => Signature 97 0 2
  | valueData => Signature 98 0 1
  | unValueData => Signature 99 0 1
  | scaleValue => Signature 100 0 2
  | multiIndexArray => Signature 101 1 2
  | policies => Signature 102 0 1
  | assetCount => Signature 103 0 1
  end.

(** In order of tag. *)
Definition builtins : list builtin :=
  [addInteger; subtractInteger; multiplyInteger; divideInteger; quotientInteger; remainderInteger;
   modInteger; equalsInteger; lessThanInteger; lessThanEqualsInteger; appendByteString;
   consByteString; sliceByteString; lengthOfByteString; indexByteString; equalsByteString;
   lessThanByteString; lessThanEqualsByteString; sha2_256; sha3_256; blake2b_256;
   verifyEd25519Signature; appendString; equalsString; encodeUtf8; decodeUtf8; ifThenElse;
   chooseUnit; trace; fstPair; sndPair; chooseList; mkCons; headList; tailList; nullList;
   chooseData; constrData; mapData; listData; iData; bData; unConstrData; unMapData; unListData;
   unIData; unBData; equalsData; mkPairData; mkNilData; mkNilPairData; serialiseData;
   verifyEcdsaSecp256k1Signature; verifySchnorrSecp256k1Signature; bls12_381_G1_add;
   bls12_381_G1_neg; bls12_381_G1_scalarMul; bls12_381_G1_equal; bls12_381_G1_compress;
   bls12_381_G1_uncompress; bls12_381_G1_hashToGroup; bls12_381_G2_add; bls12_381_G2_neg;
   bls12_381_G2_scalarMul; bls12_381_G2_equal; bls12_381_G2_compress; bls12_381_G2_uncompress;
   bls12_381_G2_hashToGroup; bls12_381_millerLoop; bls12_381_mulMlResult; bls12_381_finalVerify;
   keccak_256; blake2b_224; integerToByteString; byteStringToInteger; andByteString; orByteString;
   xorByteString; complementByteString; readBit; writeBits; replicateByte; shiftByteString;
   rotateByteString; countSetBits; findFirstSetBit; ripemd_160; expModInteger; dropList;
   lengthOfArray; listToArray; indexArray; bls12_381_G1_multiScalarMul;
   bls12_381_G2_multiScalarMul; insertCoin; lookupCoin; unionValue; valueContains; valueData;
   unValueData; scaleValue; multiIndexArray; policies; assetCount].

Definition builtin_eqb (a b : builtin) : bool := N.eqb (tag a) (tag b).

Lemma builtin_eqb_eq a b : builtin_eqb a b = true <-> a = b.
Proof.
  assert (position : forall b : builtin, nth_error builtins (N.to_nat (tag b)) = Some b)
    by now intros [].
  unfold builtin_eqb. rewrite N.eqb_eq. split; [intros E | congruence].
  generalize (position a). rewrite E, position. congruence.
Qed.
