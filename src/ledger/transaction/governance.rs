//! Certificates, votes and proposals as V3 scripts see them.

use super::decode::{account, accounts};
use super::info::{Built, CONWAY, Translator};
use crate::ast::Data;
use num_integer::Integer as _;
use pallas_primitives::conway::{Certificate, CostModels, DRep, GovAction, GovActionId};
use pallas_primitives::conway::{ProposalProcedure, ProtocolParamUpdate, Vote, Voter};
use pallas_primitives::{ExUnits, Hash, RationalNumber, StakeCredential};
use std::collections::BTreeSet;

impl<'a> Translator<'a, '_> {
    pub fn conway_certificate(&self, certificate: &Certificate) -> Data<'a> {
        use Certificate::*;
        let (who, coin) = (|it| self.credential(it), |it: &u64| self.integer(*it));
        // Protocol version 9 left the amount out, by a mistake that the chain has relied on.
        let stated = |amount| self.maybe((self.chain.protocol > CONWAY).then(|| coin(amount)));
        let stake = |pool| self.constr(0, &[self.bytes(pool)]);
        let vote = |drep| self.constr(1, &[self.drep(drep)]);
        let both = |pool, drep| self.constr(2, &[self.bytes(pool), self.drep(drep)]);
        let (tag, fields): (_, &[_]) = match certificate {
            StakeRegistration(it) => (0, &[who(it), self.maybe(None)]),
            Reg(it, deposit) => (0, &[who(it), stated(deposit)]),
            StakeDeregistration(it) => (1, &[who(it), self.maybe(None)]),
            UnReg(it, refund) => (1, &[who(it), stated(refund)]),
            StakeDelegation(it, pool) => (2, &[who(it), stake(pool)]),
            VoteDeleg(it, drep) => (2, &[who(it), vote(drep)]),
            StakeVoteDeleg(it, pool, drep) => (2, &[who(it), both(pool, drep)]),
            StakeRegDeleg(it, pool, deposit) => (3, &[who(it), stake(pool), coin(deposit)]),
            VoteRegDeleg(it, drep, deposit) => (3, &[who(it), vote(drep), coin(deposit)]),
            StakeVoteRegDeleg(it, pool, drep, deposit) => {
                (3, &[who(it), both(pool, drep), coin(deposit)])
            }
            RegDRepCert(it, deposit, _) => (4, &[who(it), coin(deposit)]),
            UpdateDRepCert(it, _) => (5, &[who(it)]),
            UnRegDRepCert(it, refund) => (6, &[who(it), coin(refund)]),
            PoolRegistration { operator, vrf_keyhash, .. } => {
                (7, &[self.bytes(operator), self.bytes(vrf_keyhash)])
            }
            PoolRetirement(pool, epoch) => (8, &[self.bytes(pool), self.integer(*epoch)]),
            AuthCommitteeHot(cold, hot) => (9, &[who(cold), who(hot)]),
            ResignCommitteeCold(cold, _) => (10, &[who(cold)]),
        };
        self.constr(tag, fields)
    }

    fn drep(&self, drep: &DRep) -> Data<'a> {
        let registered = |credential| self.constr(0, &[self.credential(&credential)]);
        match *drep {
            DRep::Key(hash) => registered(StakeCredential::AddrKeyhash(hash)),
            DRep::Script(hash) => registered(StakeCredential::ScriptHash(hash)),
            DRep::Abstain => self.constr(1, &[]),
            DRep::NoConfidence => self.constr(2, &[]),
        }
    }

    pub fn voter(&self, voter: &Voter) -> Data<'a> {
        use StakeCredential::{AddrKeyhash, ScriptHash};
        let (tag, credential) = match *voter {
            Voter::ConstitutionalCommitteeScript(hash) => (0, ScriptHash(hash)),
            Voter::ConstitutionalCommitteeKey(hash) => (0, AddrKeyhash(hash)),
            Voter::DRepScript(hash) => (1, ScriptHash(hash)),
            Voter::DRepKey(hash) => (1, AddrKeyhash(hash)),
            Voter::StakePoolKey(hash) => return self.constr(2, &[self.bytes(hash)]),
        };
        self.constr(tag, &[self.credential(&credential)])
    }

    pub fn votes(&self) -> Data<'a> {
        self.map(self.transaction.votes.iter().map(|(voter, votes)| {
            let votes = votes.iter().map(|(action, procedure)| {
                let tag = match procedure.vote {
                    Vote::No => 0,
                    Vote::Yes => 1,
                    Vote::Abstain => 2,
                };
                (self.action_id(action), self.constr(tag, &[]))
            });
            (self.voter(voter), self.map(votes))
        }))
    }

    fn action_id(&self, id: &GovActionId) -> Data<'a> {
        self.constr(0, &[self.bytes(id.transaction_id), self.integer(id.action_index)])
    }

    pub fn proposal(&self, proposal: &ProposalProcedure) -> Built<'a> {
        use GovAction::*;
        let after = |id: &Option<_>| self.maybe(id.as_ref().map(|id| self.action_id(id)));
        let guardrail = |hash: &Option<Hash<28>>| self.maybe(hash.map(|hash| self.bytes(hash)));
        let by_credential = |(it, amount): (&_, &u64)| (self.credential(it), self.integer(*amount));
        let (tag, fields): (_, &[_]) = match &proposal.gov_action {
            ParameterChange(id, update, hash) => {
                (0, &[after(id), self.changes(update), guardrail(hash)])
            }
            HardForkInitiation(id, (major, minor)) => {
                (1, &[after(id), self.constr(0, &[self.integer(*major), self.integer(*minor)])])
            }
            TreasuryWithdrawals(amounts, hash) => {
                let amounts = accounts(amounts.iter())?;
                let amounts = amounts.iter().map(|(it, amount)| by_credential((it, amount)));
                (2, &[self.map(amounts), guardrail(hash)])
            }
            NoConfidence(id) => (3, &[after(id)]),
            UpdateCommittee(id, removed, added, quorum) => {
                let removed: BTreeSet<_> = removed.iter().collect();
                let removed = self.list(removed.into_iter().map(|it| self.credential(it)));
                let added = self.map(added.iter().map(by_credential));
                (4, &[after(id), removed, added, self.constr(0, &self.lowest_terms(quorum))])
            }
            NewConstitution(id, it) => {
                (5, &[after(id), self.constr(0, &[guardrail(&it.guardrail_script)])])
            }
            Information => (6, &[]),
        };
        let refund_to = self.credential(&account(&proposal.reward_account)?);
        Ok(self.constr(0, &[self.integer(proposal.deposit), refund_to, self.constr(tag, fields)]))
    }

    fn lowest_terms(&self, fraction: &RationalNumber) -> [Data<'a>; 2] {
        let common = fraction.numerator.gcd(&fraction.denominator).max(1);
        [fraction.numerator, fraction.denominator].map(|term| self.integer(term / common))
    }

    fn cost_models(&self, models: &CostModels) -> Data<'a> {
        let known = (0..).zip([&models.plutus_v1, &models.plutus_v2, &models.plutus_v3]);
        let known = known.filter_map(|(language, model)| Some((language, model.as_ref()?)));
        let all = known.chain(models.unknown.iter().map(|(&language, model)| (language, model)));
        self.map(all.map(|(language, model): (u64, _)| {
            (self.integer(language), self.list(model.iter().map(|&cost| self.integer(cost))))
        }))
    }

    /// The parameters that are set, under their keys in the ledger's CBOR.
    fn changes(&self, update: &ProtocolParamUpdate) -> Data<'a> {
        let number = |it: Option<u64>| it.map(|it| self.integer(it));
        let fractions =
            |all: &[&_]| self.list(all.iter().map(|it| self.list(self.lowest_terms(it))));
        let fraction = |it: &Option<_>| it.as_ref().map(|it| self.list(self.lowest_terms(it)));
        let units = |it: Option<ExUnits>| {
            it.map(|it| self.list([self.integer(it.mem), self.integer(it.steps)]))
        };
        let pools = update.pool_voting_thresholds.as_ref().map(|it| {
            fractions(&[
                &it.motion_no_confidence,
                &it.committee_normal,
                &it.committee_no_confidence,
                &it.hard_fork_initiation,
                &it.security_voting_threshold,
            ])
        });
        let dreps = update.drep_voting_thresholds.as_ref().map(|it| {
            fractions(&[
                &it.motion_no_confidence,
                &it.committee_normal,
                &it.committee_no_confidence,
                &it.update_constitution,
                &it.hard_fork_initiation,
                &it.pp_network_group,
                &it.pp_economic_group,
                &it.pp_technical_group,
                &it.pp_governance_group,
                &it.treasury_withdrawal,
            ])
        });
        let prices = update.execution_costs.as_ref();
        let all = [
            (0, number(update.minfee_a)),
            (1, number(update.minfee_b)),
            (2, number(update.max_block_body_size)),
            (3, number(update.max_transaction_size)),
            (4, number(update.max_block_header_size)),
            (5, number(update.key_deposit)),
            (6, number(update.pool_deposit)),
            (7, number(update.maximum_epoch)),
            (8, number(update.desired_number_of_stake_pools)),
            (9, fraction(&update.pool_pledge_influence)),
            (10, fraction(&update.expansion_rate)),
            (11, fraction(&update.treasury_growth_rate)),
            (16, number(update.min_pool_cost)),
            (17, number(update.ada_per_utxo_byte)),
            (18, update.cost_models_for_script_languages.as_ref().map(|it| self.cost_models(it))),
            (19, prices.map(|it| fractions(&[&it.mem_price, &it.step_price]))),
            (20, units(update.max_tx_ex_units)),
            (21, units(update.max_block_ex_units)),
            (22, number(update.max_value_size)),
            (23, number(update.collateral_percentage)),
            (24, number(update.max_collateral_inputs)),
            (25, pools),
            (26, dreps),
            (27, number(update.min_committee_size)),
            (28, number(update.committee_term_limit)),
            (29, number(update.governance_action_validity_period)),
            (30, number(update.governance_action_deposit)),
            (31, number(update.drep_deposit)),
            (32, number(update.drep_inactivity_period)),
            (33, fraction(&update.minfee_refscript_cost_per_byte)),
        ];
        self.map(all.into_iter().filter_map(|(key, value)| Some((self.integer(key), value?))))
    }
}
