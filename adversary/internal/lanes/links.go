package lanes

import "example.com/stalemate/adversary/internal/linear"

// links is the layout with an age for each link. After the problem's links comes one
// more, of delay 0, for everything that is always read fresh.
//
// The kernels know only windows that begin at age 0. So ages and delays are counted from
// each link's least age, and a read's source is moved back in the history by as much.
type links struct {
	delays []int32
	reads  []read
	// lag is the greatest least age. Sources are counted from that far back, so that none is negative.
	lag int
	// forward has a row for each variable, which indexes reads. backward is its
	// transpose, and indexes the variables' pairs.
	forward, backward sparse
	// firstScore holds where each link's scores begin.
	firstScore []int32
	// scores counts the ages of all links, and readAges those of all reads.
	scores, readAges int
}

func newLinks(system *linear.System) *links {
	l := &links{}
	for link := range system.Problem.Links() {
		least, greatest := system.Window(link)
		l.delays, l.lag = append(l.delays, int32(greatest-least)), max(l.lag, least)
	}
	l.delays = append(l.delays, 0)
	for _, delay := range l.delays {
		l.firstScore, l.scores = append(l.firstScore, int32(l.scores)), l.scores+int(delay)+1
	}

	// An agent's variables are numbered together, so its reads of a source are too.
	latest, readOf := make([]int, len(system.Unit)), make([]int32, 0, system.Q.Nonzeros())
	for c := range couplings(system) {
		link := int32(c.link)
		if c.delay == 0 {
			link = int32(len(l.delays) - 1)
		}
		if latest[c.source] == 0 || l.reads[latest[c.source]-1].link != link {
			source := c.source + (l.lag-c.least)*len(system.Unit)
			l.reads = append(l.reads, read{source: int32(source), delay: l.delays[link], link: link, scores: l.firstScore[link]})
			latest[c.source], l.readAges = len(l.reads), l.readAges+int(l.delays[link])+1
		}
		readOf = append(readOf, int32(latest[c.source]-1))
	}
	each := func(do func(c coupling, read int32)) {
		entry := 0
		for c := range couplings(system) {
			do(c, readOf[entry])
			entry++
		}
	}
	l.forward = newSparse(len(system.Unit), func(add func(int, term) bool) {
		each(func(c coupling, read int32) { add(c.reader, term{read, c.weight}) })
	})
	l.backward = newSparse(len(l.reads), func(add func(int, term) bool) {
		each(func(c coupling, read int32) { add(int(read), term{int32(2 * c.reader), c.weight}) })
	})
	return l
}
