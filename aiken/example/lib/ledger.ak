//// The start of the ledger's transaction, so that the example needs no package.

pub type Transaction {
  inputs: List<Data>,
  reference_inputs: List<Data>,
  outputs: List<Data>,
  fee: Int,
  mint: Data,
  certificates: List<Data>,
  withdrawals: Data,
  validity_range: Data,
  signatories: List<ByteArray>,
}

pub fn has(keys: List<ByteArray>, key: ByteArray) -> Bool {
  when keys is {
    [] -> False
    [first, ..rest] -> first == key || has(rest, key)
  }
}
