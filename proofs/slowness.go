package proofs

import (
	"cmp"
	"fmt"

	"example.com/stalemate/proofs/internal/bounded"
	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/hint"
	"example.com/stalemate/proofs/internal/rate"
	"example.com/stalemate/proofs/internal/unbounded"
	"example.com/stalemate/proofs/internal/work"
)

// prepareSlowness proves Assumption 2, and refuses a run that does not move.
func (c *checker) prepareSlowness(meter *work.Meter) (err error) {
	if err := unbounded.Linear.Check("a lower bound on the rate", c.Problem.Features()); err != nil {
		return fmt.Errorf("%w: %w", ErrUnsupported, err)
	}
	c.assumption, err = bounded.Prove(meter, c.Problem, guessRay)
	if err != nil {
		return err
	}
	c.value, c.gradient, err = c.plan.Form.At(meter, c.start, exact.Power(0))
	if err == nil && exact.Norm(c.gradient).Sign() == 0 {
		return refutation("the run is not slow: the start is a minimiser, and the exact run never leaves it")
	}
	return err
}

// slowByMode proves the listed run itself slow.
func (c *checker) slowByMode(meter *work.Meter, proof Proof) (*Finding, error) {
	err := (*unbounded.Mode)(proof.Mode).Check(meter, c.plan, c.start, c.gradient, rate.Rate(c.Rate))
	if err != nil {
		return nil, err
	}
	finding := c.slowFinding("From the listed start, under the listed admissible schedule", c.plan.Period)
	finding.ListedRun = true
	return finding, nil
}

func (c *checker) slowByRayleigh(meter *work.Meter, proof Proof) (*Finding, error) {
	proved, err := unbounded.Rayleigh(meter, c.plan, proof.Rayleigh.Direction, rate.Rate(c.Rate))
	if proved {
		// Otherwise the slow mode could be a move from one minimiser to another, which no run makes.
		proved, err = c.assumption.Definite(meter, c.form)
	}
	if !proved {
		return nil, cmp.Or(err, hint.ErrFails)
	}
	finding := c.slowFinding("From almost every start, under the listed admissible schedule", c.plan.Period)
	finding.Statement += " The listed start was not itself proved to be one of them."
	return finding, nil
}

func (c *checker) slowByTable(meter *work.Meter, proof Proof) (*Finding, error) {
	if !unbounded.Steerable(c.plan, c.Schedule.Order) {
		return nil, hint.ErrFails
	}
	proved, err := (*unbounded.Table)(proof.Table).Check(meter, c.plan, rate.Rate(c.Rate))
	if !proved {
		return nil, cmp.Or(err, hint.ErrFails)
	}
	finding := c.slowFinding("From some start, under some admissible schedule", len(proof.Table.Rows))
	finding.Statement += " The listed run was not itself proved that slow."
	return finding, nil
}

func (c *checker) slowFinding(run string, steps int) *Finding {
	statement := fmt.Sprintf("%s, no constant times ρ^t bounds the distance to a minimiser, where ρ = %v.", run, c.Rate)
	return &Finding{Rate: c.Rate, Steps: steps, Statement: statement}
}
