package reference

import (
	"slices"

	"example.com/stalemate/reference/feature"
)

// Features returns what the problem uses. Proofs and searches refuse any that they do not list.
func (p *Problem) Features() feature.Set { return p.features }

// fieldFeatures says which features each field of [Spec] can bring. A test holds it to
// every field, so that no proof can ignore a new one.
var fieldFeatures = map[string]func(p *Problem) feature.Set{
	"Objective": (*Problem).objectiveFeatures,
	"Blocks":    func(p *Problem) feature.Set { return only(feature.Blocks, p.Agents() < p.Dim()) },
	"Sets":      (*Problem).setFeatures,
	"Delay":     (*Problem).delayFeatures,
	"Delays":    (*Problem).delayFeatures,
	"OwnDelays": (*Problem).delayFeatures,
	"Gaps": func(p *Problem) feature.Set {
		return only(feature.Rests, p.spec.Gaps == nil || slices.Max(p.spec.Gaps) > 0)
	},
	"Threads":  func(p *Problem) feature.Set { return only(feature.Threads, p.Threads() < p.Agents()) },
	"L1":       func(p *Problem) feature.Set { return only(feature.L1, p.L1() != nil) },
	"Momentum": func(p *Problem) feature.Set { return only(feature.Momentum, p.spec.Momentum != nil) },
	"Jitter":   (*Problem).jitterFeatures,
	"Jitters":  (*Problem).jitterFeatures,
	"Draw":     func(p *Problem) feature.Set { return only(feature.RandomDraws, p.spec.Draw == RandomDraw) },
	// A certificate holds from every start, and a witness lists its own.
	"Start": func(*Problem) feature.Set { return 0 },
}

func (p *Problem) findFeatures() {
	for _, brought := range fieldFeatures {
		p.features |= brought(p)
	}
}

func only(f feature.Set, used bool) feature.Set {
	if used {
		return f
	}
	return 0
}

func (p *Problem) objectiveFeatures() feature.Set {
	f := p.Describe()
	if f.Quadratic != nil {
		return 0
	}
	if f.Regression == nil {
		return feature.OwnObjective
	}
	switch loss := f.Regression.definition; {
	case loss.LeastCurvature == loss.GreatestCurvature:
		return 0
	case loss.LeastCurvature >= 0 && loss.Nonnegative:
		return feature.ConvexLoss
	}
	return feature.NonconvexLoss
}

func (p *Problem) setFeatures() (used feature.Set) {
	for _, set := range p.sets {
		switch set.(type) {
		case Space:
		case Box:
			used |= feature.Boxes
		case userSet:
			used |= feature.OwnSet
		default:
			used |= feature.JointSets
		}
	}
	return used
}

// delayFeatures counts only links, since a delay between agents that are not coupled changes nothing.
func (p *Problem) delayFeatures() (used feature.Set) {
	for _, link := range p.links {
		if link.Reader == link.Source {
			used |= feature.OwnDelays
		} else if link.Delay > 0 {
			used |= feature.Delays
		}
	}
	return used
}

func (p *Problem) jitterFeatures() feature.Set { return only(feature.Jitter, p.leastAges != nil) }
