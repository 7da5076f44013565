package proofs

import (
	"slices"

	"example.com/stalemate/proofs/internal/circle"
	"example.com/stalemate/proofs/internal/quadratic"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
)

var signsArgument = argument{
	scope:  circleScope,
	shapes: func(c *Certificate) error { return c.checkLists(c.groups(), 0, 0) },
	inequality: func(meter *work.Meter, c *Certificate) error {
		return checkCircle(meter, c, c.Proof.Weights, []circle.Band{{End: 1, Size: 1}})
	},
	guarantee: descends,
}

var gainArgument = argument{
	scope: func(p *reference.Problem) string {
		switch {
		case p.Constrained():
			return "allows no constraints"
		case p.L1() != nil:
			return "allows no l1"
		case p.Threads() < p.Agents():
			return "allows no thread limit"
		case p.Spec().Gaps == nil || slices.Max(p.Spec().Gaps) > 0:
			return "allows no gaps"
		}
		return circleScope(p)
	},
	shapes: func(c *Certificate) error { return c.checkLists(c.groups(), c.groups(), max(len(c.Proof.Ends), 1)) },
	inequality: func(meter *work.Meter, c *Certificate) error {
		var bands []circle.Band
		for k, end := range c.Proof.Ends {
			bands = append(bands, circle.Band{End: end, Size: c.Proof.Sizes[k], Turn: c.Proof.Turns[k]})
		}
		return checkCircle(meter, c, c.Proof.ReaderWeights, bands)
	},
	guarantee: Guarantee{Convergence: true, Statement: everyRun + settles + ". Descent is not claimed."},
}

func checkCircle(meter *work.Meter, c *Certificate, readerWeights []float64, bands []circle.Band) error {
	form, err := quadratic.New(meter, c.Problem.Objective())
	if err != nil {
		return err
	}
	return circle.Prove(meter, c.Problem, form.Q, c.Problem.AgentStepsizes(c.Stepsizes), readerWeights, c.Proof.Weights, bands)
}

func circleScope(p *reference.Problem) string {
	if p.Spec().OwnDelays != nil {
		return "allows no own delay"
	}
	return needsQuadratic(p)
}
