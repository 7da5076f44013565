package proofs

import (
	"cmp"
	"fmt"
	"math"

	"example.com/stalemate/proofs/internal/bounded"
	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/hint"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/shadow"
	"example.com/stalemate/proofs/internal/unbounded"
	"example.com/stalemate/proofs/internal/work"
)

// notListed ends the statement of a proof about another run than the witness's own.
const notListed = "The listed run was not itself proved unbounded."

// prepareDivergence proves Assumption 2, and refuses a run that cannot grow.
func (c *checker) prepareDivergence(meter *work.Meter) (err error) {
	if c.plan == nil {
		return fmt.Errorf("%w: a divergence needs a quadratic or least-squares objective, so claim a cycle or an ascent", ErrUnsupported)
	}
	if bounded.Compact(c.Problem) {
		return refutation("a divergence needs a problem without constraints, or with room to run off: " +
			"these bound every variable, so claim a cycle or an ascent")
	}
	c.assumption, err = bounded.Prove(meter, c.Problem, guessRay)
	if err != nil || c.Problem.Constrained() {
		return err
	}
	// r and the soft threshold add only a bounded amount to each step of the
	// linear run. From far enough out, an unstable mode outgrows that.
	if c.Problem.L1() != nil {
		c.plan = c.plan.Homogeneous()
	}
	c.value, c.gradient, err = c.plan.Form.At(meter, c.start, exact.Power(0))
	if err == nil && c.Problem.L1() == nil && exact.Norm(c.gradient).Sign() == 0 {
		return refutation("the run does not diverge: the start is a minimiser, and the exact run never leaves it")
	}
	return err
}

// byMode proves the listed run itself unbounded. However slow the growth, that takes one pass.
func (c *checker) byMode(meter *work.Meter, proof Proof) (*Finding, error) {
	mode := (*unbounded.Mode)(proof.Mode)
	if err := mode.Check(meter, c.plan, c.start, c.gradient, 1); err != nil {
		return nil, err
	}
	finding := c.fromListedStart(0)
	// The constant of the polynomial is the product of its roots.
	finding.Rate = math.Pow(math.Abs(mode.Polynomial[0]), 1/float64(len(mode.Polynomial)*c.plan.Period))
	return finding, nil
}

func (c *checker) byRestarts(meter *work.Meter, proof Proof) (*Finding, error) {
	if !c.wholePasses(proof.Unroll) || len(c.Start) > hint.MaxRestarted {
		return nil, hint.ErrFails
	}
	proved, err := unbounded.Restarted(meter, c.plan, c.start, c.gradient, proof.Unroll)
	if !proved {
		return nil, cmp.Or(err, hint.ErrFails)
	}
	return c.fromListedStart(proof.Unroll), nil
}

// byStretch is for a few agents that diverge by themselves. It checks that their growth survives
// a turn of all the others, which Assumption 5 asks for.
func (c *checker) byStretch(meter *work.Meter, proof Proof) (*Finding, error) {
	if proof.Stretch < 1 || !restsFreely(c.Problem) {
		return nil, hint.ErrFails
	}
	if err := meter.Spend(10 * float64(proof.Stretch) * float64(c.Problem.Agents()+len(c.Schedule.Links))); err != nil {
		return nil, err
	}
	if c.Problem.CheckSchedule(c.Schedule, proof.Stretch) != nil {
		return nil, hint.ErrFails
	}
	proved, err := unbounded.Stretched(meter, c.plan, proof.Stretch)
	if !proved {
		return nil, cmp.Or(err, hint.ErrFails)
	}
	schedule := fmt.Sprintf("under an admissible schedule with two parts that alternate: the listed rows, restarted every %s "+
		"for long enough, and one update by each agent that rests in those", replay.CountSteps(proof.Stretch))
	return c.fromSomeStart(schedule, proof.Stretch), nil
}

func (c *checker) byFreshReads(meter *work.Meter, proof Proof) (*Finding, error) {
	proved, err := unbounded.Fresh(meter, c.plan, proof.Fresh.Direction)
	if !proved {
		return nil, cmp.Or(err, hint.ErrFails)
	}
	return c.fromSomeStart("even with fresh reads and no rests", 1), nil
}

func (c *checker) byUniformAges(meter *work.Meter, proof Proof) (*Finding, error) {
	proved, err := (*unbounded.Uniform)(proof.Uniform).Check(meter, c.plan)
	if !proved {
		return nil, cmp.Or(err, hint.ErrFails)
	}
	return c.fromSomeStart(fmt.Sprintf("when every read has the age %d, and nobody rests", proof.Uniform.Age), 1), nil
}

func (c *checker) byTable(meter *work.Meter, proof Proof) (*Finding, error) {
	if !unbounded.Steerable(c.plan, c.Schedule.Order) {
		return nil, hint.ErrFails
	}
	proved, err := (*unbounded.Table)(proof.Table).Check(meter, c.plan, 1)
	if !proved {
		return nil, cmp.Or(err, hint.ErrFails)
	}
	return c.fromSomeStart("under some admissible schedule", len(proof.Table.Rows)), nil
}

// byCone is for boxes with open sides. Far out they are a cone, in which
// a lap that ends at a multiple of its start gives a run that grows for ever.
func (c *checker) byCone(meter *work.Meter, proof Proof) (*Finding, error) {
	cone := proof.Cone
	if !c.wholePasses(cone.Restart) || cone.Steps < 1 || cone.Steps%cone.Restart != 0 {
		return nil, hint.ErrFails
	}
	lap, err := shadow.Prove(meter, c.rule, c.Schedule, shadow.Growing, cone.Direction, cone.Restart, cone.Steps)
	if err != nil {
		return nil, err
	}
	statement := fmt.Sprintf("%s is bounded below, yet from some feasible start the iterates are unbounded under %s. "+
		"Far out, they grow by a factor of about %.6g every %s. %s",
		costName(c.Problem), c.scheduleName(cone.Restart), lap.Growth, replay.CountSteps(cone.Steps), notListed)
	return &Finding{Unbounded: true, Steps: cone.Steps, Rate: math.Pow(lap.Growth, 1/float64(cone.Steps)), Statement: statement}, nil
}

// fromListedStart is for the listed schedule, restarted every so many steps, or never if that is 0.
func (c *checker) fromListedStart(restart int) *Finding {
	start, listed := "the listed start", restart == 0 || replay.ReadsBeforeStart(c.Schedule) == nil
	if c.Problem.L1() != nil {
		start, listed = "a large enough multiple of the listed start", false
	}
	statement := fmt.Sprintf("%s is bounded below, yet the iterates from %s are unbounded under %s.", costName(c.Problem), start, c.scheduleName(restart))
	return &Finding{Unbounded: true, ListedRun: listed, Steps: max(restart, c.plan.Period), Statement: statement}
}

func (c *checker) fromSomeStart(schedule string, steps int) *Finding {
	statement := fmt.Sprintf("%s is bounded below, yet from some start the iterates are unbounded %s. %s", costName(c.Problem), schedule, notListed)
	return &Finding{Unbounded: true, Steps: steps, Statement: statement}
}

func (c *checker) scheduleName(restart int) string {
	if restart == 0 || replay.ReadsBeforeStart(c.Schedule) == nil {
		return "the listed admissible schedule"
	}
	return fmt.Sprintf("an admissible schedule: the listed one, restarted every %s with no read from before the restart", replay.CountSteps(restart))
}
