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
	// Rate, if not zero, bounds the worst-case rate of convergence at these very stepsizes:
	// from above if Safe, and otherwise strictly from below.
	Rate float64
}

// Conclusion returns what g, from [Certificate.Verify], says about c.
func (c *Certificate) Conclusion(source string, g *Guarantee) Conclusion {
	return Conclusion{Source: source, Problem: c.Problem, Stepsizes: c.Stepsizes, Safe: true, Convergence: g.Convergence, Descent: g.Descent, Rate: g.Rate}
}

// Conclusion returns what f, from [Witness.Verify], says about w.
func (w *Witness) Conclusion(source string, f *Finding) Conclusion {
	c := Conclusion{Source: source, Problem: w.Problem, Stepsizes: w.Stepsizes, Convergence: f.BreaksConvergence(), Descent: f.BreaksDescent()}
	if f != nil && f.Claim == Slow { // a divergence's rate is only an estimate
		c.Rate = f.Rate
	}
	return c
}
