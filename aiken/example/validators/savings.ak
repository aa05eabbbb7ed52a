use ledger.{Transaction, has}

pub type Account {
  owner: ByteArray,
  partner: ByteArray,
}

/// Spending needs both signatures.
validator joint {
  spend(datum: Option<Account>, _redeemer: Data, _spent: Data, tx: Transaction) {
    expect Some(Account { owner, partner }) = datum
    let Transaction { signatories, .. } = tx
    has(signatories, owner)? && has(signatories, partner)?
  }

  else(_) {
    fail
  }
}

/// The bank issues receipts, numbered from 1.
validator receipt(bank: ByteArray) {
  mint(number: Int, _policy: ByteArray, tx: Transaction) {
    number > 0 && has(tx.signatories, bank)
  }

  else(_) {
    fail
  }
}
