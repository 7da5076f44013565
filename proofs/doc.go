// Package proofs decides whether evidence about Algorithm 1 is valid, in exact
// or rigorously bounded arithmetic. It trusts nothing that it is given, and
// every number stands for exactly its float64 value.
//
//   - A [Witness] is a run together with a [Claim]. [Witness.Verify] proves the
//     claim from the hint in its [Proof], or from one that it guesses. [Witness.Marshal]
//     and [ParseWitness] write and read its file.
//   - A [Certificate] says that stepsizes are safe. [Certificate.Verify] proves
//     that or gives the reason for rejecting it. [Certificate.Marshal] and
//     [ParseCertificate] write and read its file.
//   - [BoundedBelow] decides Assumption 2.
//   - [Replay] runs Algorithm 1 in rational numbers.
//
// docs/witnesses.md and docs/certificates.md say what each proves, and docs/theory derives it.
package proofs
