package proofs

import (
	"example.com/stalemate/proofs/internal/hint"
	"example.com/stalemate/proofs/internal/work"
)

// A route is one way to prove a claim from a hint.
type route struct {
	claim Claim
	// part picks the route's own hint out of a proof. It is the zero Proof if there is none.
	part func(Proof) Proof
	// applies reports whether the proof is derived for the witness's problem.
	applies func(*checker) bool
	prove   func(*checker, *work.Meter, Proof) (*Finding, error)
}

// routes holds every proof of a witness. If a file has several hints, the first that holds is used.
var routes = []route{
	{claim: Divergence, prove: (*checker).byMode, applies: unconstrained, part: func(p Proof) Proof { return Proof{Mode: p.Mode} }},
	{claim: Divergence, prove: (*checker).byRestarts, applies: unconstrained, part: func(p Proof) Proof { return Proof{Unroll: p.Unroll} }},
	{claim: Divergence, prove: (*checker).byFreshReads, applies: unconstrained, part: func(p Proof) Proof { return Proof{Fresh: p.Fresh} }},
	{claim: Divergence, prove: (*checker).byTable, applies: unconstrained, part: func(p Proof) Proof { return Proof{Table: p.Table} }},
	{claim: Divergence, prove: (*checker).byCone, applies: anyQuadratic, part: func(p Proof) Proof { return Proof{Cone: p.Cone} }},
	{claim: Divergence, prove: (*checker).byGrowth, applies: linear, part: func(p Proof) Proof { return Proof{Growth: p.Growth} }},

	{claim: Ascent, prove: (*checker).exactAscent, applies: rational, part: lapBy(hint.Exact)},
	{claim: Ascent, prove: (*checker).enclosedAscent, applies: anyQuadratic, part: lapBy(hint.Enclosure)},
	{claim: Ascent, prove: (*checker).shadowedAscent, applies: curvedLoss, part: lapBy(hint.Shadow)},

	{claim: Cycle, prove: (*checker).exactCycle, applies: rational, part: lapBy(hint.Exact)},
	{claim: Cycle, prove: (*checker).enclosedCycle, applies: anyQuadratic, part: lapBy(hint.Enclosure)},
	{claim: Cycle, prove: (*checker).shadowedCycle, applies: curvedLoss, part: lapBy(hint.Shadow)},
	{claim: Cycle, prove: (*checker).enteredCycle, applies: rational, part: lapBy(hint.Entered)},
}

func anyQuadratic(c *checker) bool  { return c.plan != nil }
func curvedLoss(c *checker) bool    { return c.plan == nil }
func rational(c *checker) bool      { return anyQuadratic(c) && !c.plan.Curved }
func unconstrained(c *checker) bool { return anyQuadratic(c) && !c.Problem.Constrained() }
func linear(c *checker) bool        { return unconstrained(c) && c.Problem.L1() == nil }

func lapBy(method string) func(Proof) Proof {
	return func(p Proof) Proof {
		if p.Lap == nil || p.Lap.Method != method {
			return Proof{}
		}
		return Proof{Lap: p.Lap}
	}
}

// check proves the witness's claim from a hint, and finds nothing. Only a [refutation] says that the claim is false.
func (c *checker) check(meter *work.Meter, proof Proof) (*Finding, error) {
	reason := hint.ErrFails
	for _, r := range routes {
		part := r.part(proof)
		if r.claim != c.Claim || part == (Proof{}) || !r.applies(c) {
			continue
		}
		finding, err := r.prove(c, meter, part)
		if err == nil {
			finding.Claim, finding.Proof = c.Claim, part
			finding.Statement += c.caveat
			return finding, nil
		}
		reason = err
	}
	return nil, reason
}

// A refutation is a proof that a witness's claim is false of its run.
type refutation string

func (r refutation) Error() string { return string(r) }
