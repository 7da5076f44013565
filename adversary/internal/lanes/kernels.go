package lanes

// Count is the number of runs that a sweep carries.
const Count = 8

// A vector holds one number for each run. Ages and rests are whole numbers in it.
type vector [Count]float32

// A term is a weight, and the index of what it multiplies.
type term struct {
	index  int32
	weight float32
}

// A read is one variable as it is seen over one link.
type read struct {
	source, delay, link int32
	// scores is where the link's delay+1 scores begin.
	scores int32
}

// A proxTerm is what a variable has besides Q: the gradient at the origin, the
// term lambda·|x − kink| and its bounds.
type proxTerm struct{ gradient, lambda, kink, lower, upper vector }

// An agent has longestRest+2 values in the programme for rests. The last is never written.
type agent struct{ size, longestRest int32 }

// A record is room for retreat at one age: where the extremes are, and what they are
// owed. What is owed is left at zero. The vector kernels keep masks in hi and lo.
type record struct {
	hi, lo     [Count]int64
	toHi, toLo vector
}

// A gate says what a step did to a variable, and so what its derivative is.
const (
	held    = 0  // by a bound or by the soft threshold
	passed  = 1  // the gradient moved it freely
	resting = -1 // its agent did not update
)

// kernels are the inner loops of a sweep. The first argument of each sets its length.
// In a history, the newest value of the first variable is at index at, and a step
// back in time is stride back. A pair is two successive vectors.
type kernels struct {
	// measure stores the pair (hi + lo, hi − lo) for each window of each variable,
	// from delay 0 to its reach, at the index that windows gives.
	measure func(reach, windows []int32, x []vector, at, stride int, pairs []vector)
	// advance sets next = now + gain·Σ (w·pair₀ + sign(guide)·|w|·pair₁).
	advance func(counts []int32, terms []term, pairs, guide, now, next []vector, gain *vector)
	// transmit takes the adjoint later back through the gates. It adds to now what is
	// owed to the same variable, and stores (u, sign(guide)·u) for what is owed to the reads.
	transmit func(later, gates, guide, now, pairs []vector, gain *vector)
	// retreat adds those pairs to the adjoint, at the extremes of each window. Each
	// variable has a count of readers for each delay, from its reach down to 0.
	// records is room for one record for each age.
	retreat func(reach, counts []int32, terms []term, pairs, x, adjoint []vector, at, stride int, records []record)

	// product sets to = base + gain·Σ w·from.
	product func(counts []int32, terms []term, from, base, to []vector, gain *vector)
	// score adds slope·x to the score of each age of each read's link.
	score func(reads []read, x []vector, at, stride int, slopes, scores []vector)
	// choose gives each link its best age that is at most one more than before. It
	// replaces score b by the best for ages up to b+1, less that of a fresh read.
	choose func(delays []int32, scores, before, ages []vector)
	// gather sets each read's value from its link's age, and scatter is its transpose.
	gather  func(reads []read, x []vector, at, stride int, values, ages []vector)
	scatter func(reads []read, adjoint []vector, at, stride int, slopes, ages []vector)

	// prox completes the gradient step in next, applies the proximal map, and sets the gates.
	prox func(terms []proxTerm, next, gates []vector, gain *vector)
	// weigh sets each agent's advantage of updating over resting on. It takes values,
	// which are for each length of rest and 0 for none, one step back in time.
	weigh func(agents []agent, adjoint, now, proposed, values, rested, advantages []vector)
	// rest takes back the updates whose advantage is negative, and counts the rests.
	rest func(agents []agent, advantages, now, next, gates, rested []vector)

	// dot sets sum to the inner products of a and b.
	dot func(a, b []vector, sum *vector)
	// blend sets to = factors₀·to + factors₁·from, with tiny results flushed to zero.
	blend func(to, from []vector, factors *[2]vector)

	// The next three serve a regression. Their data has stride columns for each bundle of samples.

	// combine sets each bundle of to to the sum of the data's first columns, times the weights.
	combine func(to, data []bundle, stride int, weights []float64)
	// correlate sets sum to the products of a with the data's first column, added over the bundles.
	correlate func(a, data []bundle, stride int, sum *bundle)
	// misses replaces each margin m by 1/(1 + exp m), the probability given to the other label.
	misses func(margins []bundle, table *expTable)

	// substitute is [Substitute].
	substitute func(first []int, factor []float64, x, b [][4]float64)
}
