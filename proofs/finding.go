package proofs

// A Finding is what [Witness.Verify] proved.
type Finding struct {
	Claim Claim
	// Statement says exactly what was proved, in plain words.
	Statement string
	// Unbounded is set for a divergence in which some admissible run was proved
	// to have unbounded steps and iterates, and not only to grow.
	Unbounded bool
	// ListedRun is set when that run, or a slow one, is the witness's own:
	// the listed schedule from the listed start.
	ListedRun bool
	// Steps is the length of the run that the proof followed.
	Steps int
	// Rate is the factor by which a divergence's steps grow at each step. It is
	// a float64 estimate, and is 0 if the run was seen to fade, or not seen to grow.
	// For the claim [Slow] it is the ρ that was proved: the worst-case rate is above it.
	Rate float64
	// Rise is a lower bound on an ascent's f(end) − f(start), with any l1 term.
	Rise float64
	// Proof holds the hint that the proof used, to store in the witness.
	Proof Proof
}

// BreaksConvergence reports whether the finding proves that the steps of some
// admissible run do not tend to 0. Unbounded iterates and a cycle do. An ascent
// does not, and nor does growth alone, which may be a transient. A slow run, and
// a nil finding, break nothing.
func (f *Finding) BreaksConvergence() bool {
	return f != nil && (f.Claim == Cycle || f.Claim == Divergence && f.Unbounded)
}

// BreaksDescent reports whether the finding proves that, in some admissible run,
// f passes its first value or the steps are not square summable. An ascent and
// growth show the first, and whatever breaks convergence shows the second.
func (f *Finding) BreaksDescent() bool {
	return f != nil && (f.Claim == Ascent || f.Claim == Divergence || f.Claim == Cycle)
}
