package audit

import (
	"fmt"
	"math"
	"slices"
)

// An agent counts as absent from one end of the run if it rests there for more than this share of it.
const absentShare = 10

func (r *Report) notes(g *graph, chosen candidate) []string {
	var notes []string
	note := func(format string, args ...any) { notes = append(notes, fmt.Sprintf(format, args...)) }
	if r.CutLine != 0 {
		note("Line %d, the last, is cut short. It was left out and the rest was audited.", r.CutLine)
	}
	if g.lost != none {
		n := g.nodes[g.lost]
		note("Agent %d's version %d is taken to have been on that line. What read it cannot be checked, nor can descent from step %d on.",
			n.agent, n.version, chosen.steps[g.lost])
	}
	if !allFinite(r.X) {
		note("The run ends with values that are not finite.")
	}
	var never, late, early []int
	long := int32(max(r.Steps/absentShare, absentShare))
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
		note("%s never updated, so the gap reported is the whole run.", agents(never))
	}
	if len(late) > 0 {
		note("%s started late, and the gap reported is that wait.", agents(late))
	}
	if len(early) > 0 {
		note("%s stopped early, and the gap reported is the rest of the run.", agents(early))
	}
	if r.Unchecked > 0 {
		note("%s could not be checked, for an overflow or a value that is missing or not finite.", updates(r.Unchecked))
	}
	return notes
}

func updates(n int) string {
	if n == 1 {
		return "1 update"
	}
	return fmt.Sprintf("%d updates", n)
}

func agents(numbers []int) string {
	const shown = 8
	if len(numbers) == 1 {
		return fmt.Sprintf("Agent %d", numbers[0])
	}
	text, listed := fmt.Sprintf("Agents %d", numbers[0]), min(len(numbers)-1, shown)
	for _, i := range numbers[1:listed] {
		text += fmt.Sprintf(", %d", i)
	}
	if rest := len(numbers) - listed; rest > 1 {
		return fmt.Sprintf("%s and %d more", text, rest)
	}
	return fmt.Sprintf("%s and %d", text, numbers[listed])
}

func allFinite(values []float64) bool {
	return !slices.ContainsFunc(values, func(value float64) bool { return math.IsNaN(value) || math.IsInf(value, 0) })
}
