package adversary

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// Describe says in a few sentences which links a witness's schedule reads
// stale, in what pattern, and who rests. It is empty for a malformed witness.
func Describe(w *proofs.Witness) string {
	if w == nil || w.Problem == nil || w.Schedule == nil {
		return ""
	}
	moves := firstMoves(w.Problem, w.Schedule, len(w.Schedule.Ages))
	if moves == nil {
		return ""
	}
	p, stale := w.Problem, staleLinks(moves)
	var sentences []string
	switch {
	case w.Claim == proofs.Ascent:
		sentences = append(sentences, fmt.Sprintf("The run takes %s.", counted(len(moves), "step")))
	case len(moves) == 1:
		sentences = append(sentences, "Every step is the same.")
	default:
		sentences = append(sentences, fmt.Sprintf("The schedule repeats every %d steps.", len(moves)))
	}
	if len(stale) == 0 {
		sentences = append(sentences, "Every read is fresh.")
	} else {
		sentences = append(sentences, describeLinks(p, stale))
		sentences = append(sentences, describeAges(p, moves, stale)...)
	}
	if limitsThreads(p) {
		sentences = append(sentences, describeThreads(p, moves))
	} else if resters := restingAgents(moves); resters != nil {
		sentences = append(sentences, describeRests(moves, resters))
	}
	return strings.Join(sentences, " ")
}

func describeLinks(p *reference.Problem, stale []int) string {
	var agents []int
	for _, k := range stale {
		agents = append(agents, p.Links()[k].Reader, p.Links()[k].Source)
	}
	slices.Sort(agents)
	agents = slices.Compact(agents)
	switch {
	case len(stale) == len(p.Links()):
		return "Every link is read stale."
	case len(agents) == p.Agents():
		return fmt.Sprintf("Stale reads occur on %d of the %d links.", len(stale), len(p.Links()))
	default:
		return fmt.Sprintf("Stale reads occur on %d of the %d links, among %s.", len(stale), len(p.Links()), named(agents))
	}
}

// describeAges gives the one pattern that all stale links share, or else their
// common traits and the links that carry most: those with the greatest γ·L·age.
func describeAges(p *reference.Problem, moves []reference.Move, stale []int) []string {
	ages := func(k int) []int {
		column := make([]int, len(moves))
		for t, move := range moves {
			column[t] = move.Ages[k]
		}
		return column
	}
	if !slices.ContainsFunc(stale, func(k int) bool { return !slices.Equal(ages(k), ages(stale[0])) }) && len(stale) > 2 {
		return []string{fmt.Sprintf("Each is read %s.", pattern(ages(stale[0])))}
	}
	stepsizes, weight := p.LocalRule(1), make([]float64, len(p.Links()))
	var held, extreme, reads int
	for _, k := range stale {
		link, column := p.Links()[k], ages(k)
		for t, age := range column {
			weight[k] += stepsizes[link.Reader] * p.Lipschitz().At(link.Reader, link.Source) * float64(age)
			switch reads++; {
			case age == 0 || age == link.Delay:
				extreme++
			case age == column[(t+len(column)-1)%len(column)]+1:
				held++
			}
		}
	}
	var sentences []string
	if len(stale) > 2 && len(moves) > 1 {
		sentences = append(sentences, fmt.Sprintf(
			"On them, %d%% of reads are the newest or the oldest value allowed, and %d%% hold on to the value read before.",
			100*extreme/reads, 100*held/reads))
	}
	stale = slices.Clone(stale)
	sortBy(stale, func(k int) float64 { return -weight[k] })
	var examples []string
	for _, k := range firstOf(stale, 2) {
		link, source := p.Links()[k], "its own block"
		if link.Source != link.Reader {
			source = named([]int{link.Source})
		}
		examples = append(examples, fmt.Sprintf("agent %d reads %s %s", link.Reader, source, pattern(ages(k))))
	}
	opening := "In full: "
	if len(stale) > 2 {
		opening = "The strongest: "
	}
	return append(sentences, opening+strings.Join(examples, "; ")+".")
}

func pattern(ages []int) string {
	switch {
	case slices.Min(ages) == slices.Max(ages):
		return fmt.Sprintf("always %s late", counted(ages[0], "step"))
	case len(ages) <= 12:
		return "at ages " + listed(ages) + " in turn"
	default:
		return "at ages " + listed(ages[:12]) + ", …"
	}
}

func describeRests(moves []reference.Move, resters []int) string {
	rests := 0
	for _, move := range moves {
		for _, i := range resters {
			if move.Idle[i] {
				rests++
			}
		}
	}
	return fmt.Sprintf("Resting plays a part: %s by %s.", counted(rests, "skipped update"), named(resters))
}

// describeThreads names the agents that hold the threads for longest, if any keep them.
func describeThreads(p *reference.Problem, moves []reference.Move) string {
	longest, held, idle := 0, 0, moves[0].Idle
	for t, move := range moves {
		if held++; t > 0 && !slices.Equal(move.Idle, moves[t-1].Idle) {
			held = 1
		}
		if held > longest {
			longest, idle = held, move.Idle
		}
	}
	working := slices.DeleteFunc(upTo(p.Agents()), func(i int) bool { return idle[i] })
	if longest == 1 || len(working) == 0 {
		return fmt.Sprintf("The agents share %s.", counted(p.Threads(), "thread"))
	}
	return fmt.Sprintf("For %d steps in a row, the updates are all by %s.", longest, named(working))
}

func named(agents []int) string {
	switch {
	case len(agents) == 1:
		return fmt.Sprintf("agent %d", agents[0])
	case len(agents) <= 8:
		return fmt.Sprintf("agents %s and %d", listed(agents[:len(agents)-1]), agents[len(agents)-1])
	default:
		return fmt.Sprintf("%d agents", len(agents))
	}
}

func listed(numbers []int) string {
	words := make([]string, len(numbers))
	for k, number := range numbers {
		words[k] = strconv.Itoa(number)
	}
	return strings.Join(words, ", ")
}

func counted(count int, noun string) string {
	if count == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", count, noun)
}
