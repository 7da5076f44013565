package proofs

import "example.com/stalemate/reference"

// A Conclusion is what one accepted proof says about stepsizes on a problem.
type Conclusion struct {
	// Source names the proof in an error.
	Source    string
	Problem   *reference.Problem
	Stepsizes []float64
	// Safe says whether the properties below were proved to hold, or to fail.
	Safe                 bool
	Convergence, Descent bool
}

// Conclusion returns what g, from [Certificate.Verify], says about c.
func (c *Certificate) Conclusion(source string, g *Guarantee) Conclusion {
	return Conclusion{source, c.Problem, c.Stepsizes, true, g.Convergence, g.Descent}
}

// Conclusion returns what f, from [Witness.Verify], says about w.
func (w *Witness) Conclusion(source string, f *Finding) Conclusion {
	return Conclusion{source, w.Problem, w.Stepsizes, false, f.BreaksConvergence(), f.BreaksDescent()}
}
