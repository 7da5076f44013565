package audit

import (
	"fmt"
	"math"
	"slices"

	"example.com/stalemate/reference"
)

// An agent counts as absent from one end of the run if it rests there for more than this share of it.
const absentShare = 10

func (r *Report) notes(g *graph, chosen candidate, cutLines []int) []string {
	var notes []string
	note := func(format string, args ...any) { notes = append(notes, fmt.Sprintf(format, args...)) }
	if cut := len(cutLines); cut == 1 && g.remainder == nil && cutLines[0] > g.lastLine() {
		note("Line %d, the last, is cut short. It was left out and the rest was audited.", cutLines[0])
	} else if cut == 1 {
		note("Line %d is cut short, as when a run is killed. The part of an update there was left out.", cutLines[0])
	} else if cut > 1 {
		note("%s are cut short, as when a run is killed. The parts of updates there were left out.", listed("Line", cutLines))
	}
	if g.remainder != nil {
		note("%s lost versions that the history needs, as when a run is killed. So %s that came after them had to be left out of "+
			"the run's steps, ages and costs. Their values were still checked where all that they read was logged.",
			listed("Agent", g.remainder.lost), count(r.LeftOut, "update"))
	}
	if !allFinite(r.X) {
		note("The run ends with values that are not finite.")
	}
	if g.problem.Spec().Draw == reference.RandomDraw {
		note("A history cannot show that its agents were drawn uniformly and independently. So the random draw was " +
			"not checked, and nothing here relies on it: the verdict is for the gaps that occurred, with the agents in any order.")
	}
	var never, late, early []int
	// Where agents take turns, each rests for some rounds as a matter of course.
	round := (len(g.last) + r.Threads - 1) / r.Threads
	long := int32(max(r.Steps/absentShare, absentShare*round))
	for i, last := range g.last {
		first := g.nodes[i].next
		if first == none {
			never = append(never, i)
			continue
		}
		if rest := chosen.steps[first]; rest > long && rest == chosen.gaps[i] {
			late = append(late, i)
		}
		if rest := int32(r.Steps) - chosen.steps[last] - 1; rest > long && rest == chosen.gaps[i] {
			early = append(early, i)
		}
	}
	if len(never) > 0 {
		note("%s never updated, so the gap reported is the whole run.", listed("Agent", never))
	}
	if len(late) > 0 {
		note("%s started late, and the gap reported is that wait.", listed("Agent", late))
	}
	if len(early) > 0 {
		note("%s stopped early, and the gap reported is the rest of the run.", listed("Agent", early))
	}
	if r.Unchecked > 0 {
		note("%s could not be checked, for an overflow or a value that is missing or not finite.", count(r.Unchecked, "update"))
	}
	return notes
}

func (g *graph) lastLine() int {
	return slices.MaxFunc(g.nodes, func(a, b node) int { return a.line - b.line }).line
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

// listed gives "Agent 1" or "Agents 1, 2 and 3".
func listed(noun string, numbers []int) string {
	const shown = 8
	if len(numbers) == 1 {
		return fmt.Sprintf("%s %d", noun, numbers[0])
	}
	text, named := fmt.Sprintf("%ss %d", noun, numbers[0]), min(len(numbers)-1, shown)
	for _, i := range numbers[1:named] {
		text += fmt.Sprintf(", %d", i)
	}
	if rest := len(numbers) - named; rest > 1 {
		return fmt.Sprintf("%s and %d more", text, rest)
	}
	return fmt.Sprintf("%s and %d", text, numbers[named])
}

func allFinite(values []float64) bool {
	return !slices.ContainsFunc(values, func(value float64) bool { return math.IsNaN(value) || math.IsInf(value, 0) })
}
