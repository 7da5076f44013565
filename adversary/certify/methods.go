package certify

import (
	"iter"

	"example.com/stalemate/proofs"
)

// A method is how certificates of one kind are found.
type method struct {
	kind proofs.Kind

	// descends says that every certificate of the kind proves descent.
	descends bool

	// tuned says that the search is an optimisation, which costs far more than the others.
	tuned bool

	// along returns the kind's edge along given stepsizes.
	along func(s *search, a aim) edge

	// offers yields edges along stepsizes that suit the kind, for [Recommend] to choose among.
	offers func(s *search, c *contest) iter.Seq[edge]
}

// methods lists every kind that is searched for, cheapest first. [Prove], [LargestSafe] and
// [Recommend] all go through it in this order.
var methods = []method{
	{kind: proofs.LocalRule, descends: true, along: (*search).ruleEdge, offers: single((*search).threadRuleEdge)},
	{kind: proofs.Weighted, descends: true, along: (*search).weightedEdge, offers: single((*search).pricedEdge)},
	{kind: proofs.Contraction, along: (*search).contractionEdge, offers: single((*search).jacobiEdge)},
	{kind: proofs.RandomDraws, along: (*search).randomDrawsEdge, offers: single((*search).randomDrawsOffer)},
	{kind: proofs.Shaped, tuned: true, along: (*search).shapedAlong, offers: (*search).shapedOffers},
}

// An aim says which multiples of some stepsizes are wanted.
type aim struct {
	direction []float64

	// goal is the only multiple that matters, or 0 to ask for the largest.
	goal float64

	// The rest steer only a tuned method. It gives up once it plainly cannot pass the multiple
	// known, unless that is 0. It may do a share of its usual work, and be asked to prove descent.
	known, share float64
	descent      bool

	// early, if not nil, may be given a first edge while the method works on.
	early func(edge)
}

// A contest is what an offer has to beat.
type contest struct {
	best  Result
	timed bool // whether runs decide it, and not the size of the stepsizes
}

// edgeAlong returns a method's edge, which is the zero edge where its kind does not apply.
func (s *search) edgeAlong(m method, a aim) edge {
	if !s.applies(m.kind) {
		return edge{}
	}
	return m.along(s, a)
}

// offers yields the edges that are worth choosing among, cheapest first.
func (s *search) offers(c *contest) iter.Seq[edge] {
	return func(yield func(edge) bool) {
		for _, m := range methods {
			if !s.applies(m.kind) {
				continue
			}
			for e := range m.offers(s, c) {
				if !yield(e) {
					return
				}
			}
		}
	}
}

// single makes an offer of one edge.
func single(find func(*search) edge) func(*search, *contest) iter.Seq[edge] {
	return func(s *search, _ *contest) iter.Seq[edge] {
		return func(yield func(edge) bool) { yield(find(s)) }
	}
}
