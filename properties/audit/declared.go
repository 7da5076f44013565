package audit

import (
	"fmt"
	"strings"

	"example.com/stalemate/reference"
)

// beyondDeclared says how a labelling passes the problem's own thread limit, delays,
// jitter and gaps, with the worst case of each. It is empty if the labelling keeps them.
func (g *graph) beyondDeclared(a *account) string {
	var sentences []string
	if limit := g.problem.Threads(); a.threads > limit {
		sentences = append(sentences, fmt.Sprintf("One step has %d updates, but the problem declares %s.", a.threads, count(limit, "thread")))
	}
	declared := g.declared()
	if k, links := greatestExcess(a.delays, declared.delays); links > 0 {
		link := g.links[k]
		bound := "a delay"
		if link.Source == link.Reader {
			bound = "an own delay"
		}
		sentences = append(sentences, fmt.Sprintf("Agent %d read %s at age %d, but the problem declares %s of %d%s.",
			link.Reader, blockRead(link), a.delays[k], bound, link.Delay, worstOf(links, "links")))
	}
	if k, links := greatestExcess(g.leastAges, a.least); links > 0 {
		link := g.links[k]
		sentences = append(sentences, fmt.Sprintf("Agent %d read %s at age %d, but the problem's jitter allows no less than %d%s.",
			link.Reader, blockRead(link), a.least[k], g.leastAges[k], worstOf(links, "links")))
	}
	if i, agents := greatestExcess(a.gaps, declared.gaps); agents > 0 {
		sentences = append(sentences, fmt.Sprintf("Agent %d rested for %s in a row, but the problem declares a gap of %d%s.",
			i, count(int(a.gaps[i]), "step"), declared.gaps[i], worstOf(agents, "agents")))
	}
	if len(sentences) > 0 && !a.surelyBeyond {
		sentences = append(sentences, "Another labelling of the history may keep within what is declared, but none was found.")
	}
	return strings.Join(sentences, " ")
}

func blockRead(link reference.Link) string {
	if link.Source == link.Reader {
		return "its own block"
	}
	return fmt.Sprintf("agent %d's block", link.Source)
}

// greatestExcess returns the place where a bound passes its limit by most, and how many pass theirs.
func greatestExcess(bounds, limits []int32) (place, passing int) {
	var greatest int32
	for k, bound := range bounds {
		excess := bound - limits[k]
		if excess > 0 {
			passing++
		}
		if excess > greatest {
			place, greatest = k, excess
		}
	}
	return place, passing
}

func worstOf(n int, plural string) string {
	if n == 1 {
		return ""
	}
	return fmt.Sprintf(" (the worst of %d such %s)", n, plural)
}
