package proofs

import (
	"cmp"
	"fmt"

	"example.com/stalemate/proofs/internal/hint"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference/feature"
)

// A route is one way to prove a claim from a hint.
type route struct {
	claim Claim
	// supports lists the features for which docs/theory derives the proof.
	supports feature.Set
	// forLosses is set if the proof is only for a loss that is not quadratic.
	forLosses bool
	// part picks the route's own hint out of a proof. It is the zero Proof if there is none.
	part  func(Proof) Proof
	prove func(*checker, *work.Meter, Proof) (*Finding, error)
}

// replayed lists the features of a proof that only follows the listed run from the listed start.
const replayed = feature.Network | feature.Proximal | feature.Momentum | feature.Jitter

// routes holds every proof of a witness. If a file has several hints, the first that holds is used.
var routes = []route{
	{
		claim: Divergence, prove: (*checker).byMode, part: func(p Proof) Proof { return Proof{Mode: p.Mode} },
		supports: feature.Network | feature.L1 | feature.Momentum | feature.Jitter,
	}, {
		claim: Divergence, prove: (*checker).byRestarts, part: func(p Proof) Proof { return Proof{Unroll: p.Unroll} },
		supports: feature.Network | feature.L1,
	}, {
		claim: Divergence, prove: (*checker).byStretch, part: func(p Proof) Proof { return Proof{Stretch: p.Stretch} },
		supports: feature.Network | feature.L1,
	}, {
		claim: Divergence, prove: (*checker).byFreshReads, part: func(p Proof) Proof { return Proof{Fresh: p.Fresh} },
		supports: feature.Blocks | feature.Delays | feature.OwnDelays | feature.Rests | feature.L1,
	}, {
		claim: Divergence, prove: (*checker).byUniformAges, part: func(p Proof) Proof { return Proof{Uniform: p.Uniform} },
		supports: feature.Blocks | feature.Delays | feature.OwnDelays | feature.Rests | feature.L1 | feature.Momentum | feature.Jitter,
	}, {
		claim: Divergence, prove: (*checker).byTable, part: func(p Proof) Proof { return Proof{Table: p.Table} },
		supports: feature.Delays | feature.OwnDelays | feature.Rests | feature.L1 | feature.Momentum | feature.Jitter,
	}, {
		claim: Divergence, prove: (*checker).byCone, part: func(p Proof) Proof { return Proof{Cone: p.Cone} },
		supports: feature.Network | feature.L1 | feature.Boxes,
	}, {
		claim: Divergence, prove: (*checker).byGrowth, part: func(p Proof) Proof { return Proof{Growth: p.Growth} },
		supports: feature.Network | feature.Momentum | feature.Jitter,
	},

	// Exact arithmetic takes the joint sets whose projection is rational, and the replay refuses the others.
	{claim: Ascent, prove: (*checker).exactAscent, part: lapBy(hint.Exact), supports: replayed},
	{claim: Ascent, prove: (*checker).enclosedAscent, part: lapBy(hint.Enclosure), supports: replayed},
	{claim: Ascent, prove: (*checker).shadowedAscent, part: lapBy(hint.Shadow), supports: replayed | feature.Losses, forLosses: true},

	{claim: Cycle, prove: (*checker).exactCycle, part: lapBy(hint.Exact), supports: feature.Network | feature.Proximal},
	{claim: Cycle, prove: (*checker).enclosedCycle, part: lapBy(hint.Enclosure), supports: feature.Network | feature.Proximal},
	{claim: Cycle, prove: (*checker).shadowedCycle, part: lapBy(hint.Shadow), supports: feature.Network | feature.Proximal | feature.Losses, forLosses: true},
	{claim: Cycle, prove: (*checker).enteredCycle, part: lapBy(hint.Entered), supports: replayed},
	{claim: Cycle, prove: (*checker).trappedCycle, part: lapBy(hint.Trapped), supports: replayed},
	{claim: Cycle, prove: (*checker).trappedCycle, part: lapBy(hint.Trapped), supports: replayed | feature.Losses, forLosses: true},

	{
		claim: Slow, prove: (*checker).slowByMode, part: func(p Proof) Proof { return Proof{Mode: p.Mode} },
		supports: feature.Network | feature.Momentum | feature.Jitter,
	}, {
		claim: Slow, prove: (*checker).slowByRayleigh, part: func(p Proof) Proof { return Proof{Rayleigh: p.Rayleigh} },
		supports: feature.Blocks | feature.Delays | feature.OwnDelays | feature.Rests | feature.Momentum | feature.Jitter,
	}, {
		claim: Slow, prove: (*checker).slowByTable, part: func(p Proof) Proof { return Proof{Table: p.Table} },
		supports: feature.Delays | feature.OwnDelays | feature.Rests | feature.Momentum | feature.Jitter,
	},
}

// serves reports whether the route is one for that claim, and that sort of objective.
func (r route) serves(claim Claim, used feature.Set) bool {
	return r.claim == claim && r.forLosses == used.Has(feature.Losses)
}

// checkRoutes returns nil if some proof of the claim supports all the features that are used.
// Otherwise it names those that none supports or, failing that, those that some proof lacks.
func checkRoutes(claim Claim, used feature.Set) error {
	some, every := feature.Set(0), used
	for _, r := range routes {
		if !r.serves(claim, used) {
			continue
		}
		if r.supports.Covers(used) {
			return nil
		}
		some, every = some|r.supports, every&r.supports
	}
	who := fmt.Sprintf("each proof of the claim %q", claim)
	return fmt.Errorf("%w: %w", ErrUnsupported, cmp.Or(some.Check(who, used), every.Check(who, used)))
}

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
	reason, used := hint.ErrFails, c.Problem.Features()
	for _, r := range routes {
		part := r.part(proof)
		if part == (Proof{}) || !r.serves(c.Claim, used) || !r.supports.Covers(used) {
			continue
		}
		if c.lacksTurn && part.Stretch == 0 { // every other proof needs rows that can be repeated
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
