// Package guess is the untrusted half of a witness's verification. It finds the hint
// that a witness lacks, mostly in plain float64: it chooses among the proofs, shares
// out the work, and tries again. It has its own copy of the witness, and all that it
// offers is checked, so no fault here can make a false claim pass or a true one be rejected.
package guess
