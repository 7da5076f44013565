// Package feature names what a problem may use beyond the plainest case: an
// unconstrained quadratic, with one variable for each agent, no delays and no rests.
//
// Each proof and each search lists the features that it supports, and refuses the rest
// by name. So a new feature is refused everywhere until someone adds it to a list.
//
//	const supported = feature.Blocks | feature.Delays | feature.Boxes
//	if err := supported.Check("contraction", problem.Features()); err != nil {
//		return err // contraction does not support own delays
//	}
package feature

import (
	"errors"
	"fmt"
	"strings"
)

// A Set is some features. The operator | joins sets.
type Set uint64

// The features.
const (
	Blocks        Set = 1 << iota // an agent has several variables
	Delays                        // a read of another agent may be stale
	OwnDelays                     // an agent's read of its own block may be stale
	Rests                         // an agent may rest: it has a gap, or the threads are limited
	Threads                       // fewer agents than all may update in one step
	L1                            // the cost has an l1 term
	Boxes                         // an agent's set is a box
	JointSets                     // a built-in set ties an agent's variables together, as a ball does
	OwnSet                        // a set is the user's own
	ConvexLoss                    // f is a nonnegative, convex loss that is not quadratic
	NonconvexLoss                 // f is any other built-in loss that is not quadratic
	OwnObjective                  // f is the user's own
	Momentum                      // an update adds a share of the agent's last step
	Jitter                        // some link is never read fresh: it has a least age
	RandomDraws                   // the agents that update are drawn at random
)

// Groups that shorten the lists. They never grow, since a list that names one would then
// claim a feature that nobody has checked it against.
const (
	// Network is who reads what and when, as far as a bound on each age and rest can say.
	Network = Blocks | Delays | OwnDelays | Rests | Threads
	// Proximal is what may turn the end of a step into a projection or a soft threshold.
	Proximal = L1 | Boxes | JointSets
	// Losses is the built-in objectives whose Hessian varies.
	Losses = ConvexLoss | NonconvexLoss
	// UsersOwn is what the checker cannot see into.
	UsersOwn = OwnSet | OwnObjective
)

var names = map[Set]string{
	Blocks:        "blocks",
	Delays:        "delays",
	OwnDelays:     "own delays",
	Rests:         "rests",
	Threads:       "a thread limit",
	L1:            "l1",
	Boxes:         "boxes",
	JointSets:     "a set such as a ball or a simplex",
	OwnSet:        "a set of the user's own",
	ConvexLoss:    "a convex loss that is not quadratic",
	NonconvexLoss: "a loss that is not convex",
	OwnObjective:  "an objective of the user's own",
	Momentum:      "momentum",
	Jitter:        "jitter",
	RandomDraws:   "agents drawn at random",
}

// Has reports whether s holds any of the given features.
func (s Set) Has(features Set) bool { return s&features != 0 }

// Covers reports whether s holds all of the given features.
func (s Set) Covers(used Set) bool { return used&^s == 0 }

// String lists the features in words, as in "own delays or l1".
func (s Set) String() string {
	var words []string
	for member := Set(1); member != 0; member <<= 1 {
		if !s.Has(member) {
			continue
		}
		name, known := names[member]
		if !known {
			name = fmt.Sprintf("feature %#x", uint64(member))
		}
		words = append(words, name)
	}
	if last := len(words) - 1; last > 0 {
		return strings.Join(words[:last], ", ") + " or " + words[last]
	}
	return strings.Join(words, "")
}

// ErrUnsupported is wrapped by every refusal of a feature.
var ErrUnsupported = errors.New("does not support")

// Check returns nil if s covers the features that are used. Otherwise its error says
// that who does not support the rest, by name.
func (s Set) Check(who string, used Set) error {
	if s.Covers(used) {
		return nil
	}
	return fmt.Errorf("%s %w %v", who, ErrUnsupported, used&^s)
}
