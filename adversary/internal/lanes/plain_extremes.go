package lanes

import "math"

// These are the twins of the kernels for the layout by windows.

func measurePlain(reach, windows []int32, x []vector, at, stride int, pairs []vector) {
	var e envelope
	for j, oldest := range reach {
		e.begin(&x[at+j])
		for age, window := range take(&windows, int(oldest)+1) {
			if age > 0 {
				e.include(&x[at+j-age*stride])
			}
			if window != unread {
				e.store(&pairs[window], &pairs[window+1])
			}
		}
	}
}

// An envelope holds the extremes of a window. It keeps −hi, since some processors
// find the lesser of two numbers sooner than the greater.
type envelope struct{ lo, minusHi vector }

func (e *envelope) begin(v *vector) {
	e.lo[0], e.minusHi[0] = v[0], -v[0]
	e.lo[1], e.minusHi[1] = v[1], -v[1]
	e.lo[2], e.minusHi[2] = v[2], -v[2]
	e.lo[3], e.minusHi[3] = v[3], -v[3]
	e.lo[4], e.minusHi[4] = v[4], -v[4]
	e.lo[5], e.minusHi[5] = v[5], -v[5]
	e.lo[6], e.minusHi[6] = v[6], -v[6]
	e.lo[7], e.minusHi[7] = v[7], -v[7]
}

func (e *envelope) include(v *vector) {
	e.lo[0], e.minusHi[0] = min(e.lo[0], v[0]), min(e.minusHi[0], -v[0])
	e.lo[1], e.minusHi[1] = min(e.lo[1], v[1]), min(e.minusHi[1], -v[1])
	e.lo[2], e.minusHi[2] = min(e.lo[2], v[2]), min(e.minusHi[2], -v[2])
	e.lo[3], e.minusHi[3] = min(e.lo[3], v[3]), min(e.minusHi[3], -v[3])
	e.lo[4], e.minusHi[4] = min(e.lo[4], v[4]), min(e.minusHi[4], -v[4])
	e.lo[5], e.minusHi[5] = min(e.lo[5], v[5]), min(e.minusHi[5], -v[5])
	e.lo[6], e.minusHi[6] = min(e.lo[6], v[6]), min(e.minusHi[6], -v[6])
	e.lo[7], e.minusHi[7] = min(e.lo[7], v[7]), min(e.minusHi[7], -v[7])
}

func (e *envelope) store(sum, width *vector) {
	sum[0], width[0] = e.lo[0]-e.minusHi[0], -e.minusHi[0]-e.lo[0]
	sum[1], width[1] = e.lo[1]-e.minusHi[1], -e.minusHi[1]-e.lo[1]
	sum[2], width[2] = e.lo[2]-e.minusHi[2], -e.minusHi[2]-e.lo[2]
	sum[3], width[3] = e.lo[3]-e.minusHi[3], -e.minusHi[3]-e.lo[3]
	sum[4], width[4] = e.lo[4]-e.minusHi[4], -e.minusHi[4]-e.lo[4]
	sum[5], width[5] = e.lo[5]-e.minusHi[5], -e.minusHi[5]-e.lo[5]
	sum[6], width[6] = e.lo[6]-e.minusHi[6], -e.minusHi[6]-e.lo[6]
	sum[7], width[7] = e.lo[7]-e.minusHi[7], -e.minusHi[7]-e.lo[7]
}

func advancePlain(counts []int32, terms []term, pairs, guide, now, next []vector, gain *vector) {
	var centre, swing vector
	m := *gain
	for i, count := range counts {
		sumPairs(&centre, &swing, terms[:count], pairs)
		by, from, to := &guide[i], &now[i], &next[i]
		for l := range Count {
			to[l] = from[l] + float32(m[l]*(centre[l]+signed(swing[l], by[l])))
		}
		terms = terms[count:]
	}
}

func transmitPlain(later, gates, guide, now, pairs []vector, gain *vector) {
	m := *gain
	for i := range later {
		gate, by, own, pair := &gates[i], &guide[i], &now[i], (*[2]vector)(pairs[2*i:])
		for l, p := range &later[i] {
			u, owed := float32(m[l]*p), p
			if g := gate[l]; g < passed {
				u, owed = 0, float32(p*abs(g))
			}
			own[l] += owed
			pair[0][l], pair[1][l] = u, signed(u, by[l])
		}
	}
}

func retreatPlain(reach, counts []int32, terms []term, pairs, x, adjoint []vector, at, stride int, records []record) {
	var centre, swing vector
	for j, oldest := range reach {
		own := records[:oldest+1]
		findRecords(own, x, at+j, stride)
		for age := len(own) - 1; age > 0; age-- {
			if count := counts[len(own)-1-age]; count > 0 {
				sumPairs(&centre, &swing, take(&terms, int(count)), pairs)
				credit(own[:age+1], &centre, &swing)
			}
			own[age].settle(&adjoint[at+j-age*stride])
		}
		sumPairs(&centre, &swing, take(&terms, int(counts[oldest])), pairs)
		own[0].settleNewest(&adjoint[at+j], &centre, &swing)
		counts = counts[len(own):]
	}
}

// findRecords stores the extremes of the window of each delay: the rank of the greatest
// value less its age, and that of the least plus its age. So the newest wins a tie.
func findRecords(records []record, x []vector, place, stride int) {
	newest := &records[0]
	for l, v := range &x[place] {
		newest.hi[l], newest.lo[l] = rank(v), rank(v)
	}
	for age := 1; age < len(records); age++ {
		records[age].extend(&records[age-1], &x[place-age*stride], int64(age))
	}
}

// extend makes r the record of a window that holds v and all of a newer one.
func (r *record) extend(newer *record, v *vector, age int64) {
	r.hi[0], r.lo[0] = widen(newer.hi[0], newer.lo[0], rank(v[0]), age)
	r.hi[1], r.lo[1] = widen(newer.hi[1], newer.lo[1], rank(v[1]), age)
	r.hi[2], r.lo[2] = widen(newer.hi[2], newer.lo[2], rank(v[2]), age)
	r.hi[3], r.lo[3] = widen(newer.hi[3], newer.lo[3], rank(v[3]), age)
	r.hi[4], r.lo[4] = widen(newer.hi[4], newer.lo[4], rank(v[4]), age)
	r.hi[5], r.lo[5] = widen(newer.hi[5], newer.lo[5], rank(v[5]), age)
	r.hi[6], r.lo[6] = widen(newer.hi[6], newer.lo[6], rank(v[6]), age)
	r.hi[7], r.lo[7] = widen(newer.hi[7], newer.lo[7], rank(v[7]), age)
}

func widen(hi, lo, ranked, age int64) (greatest, least int64) {
	return max(hi, ranked-age), min(lo, ranked+age)
}

// credit adds centre ± swing to what the extremes of a window are owed.
func credit(window []record, centre, swing *vector) {
	oldest := &window[len(window)-1]
	for l := range Count {
		c, s := centre[l], swing[l]
		window[uint32(-oldest.hi[l])].toHi[l] += c + s
		window[uint32(oldest.lo[l])].toLo[l] += c - s
	}
}

// settle moves what is owed at one age to the adjoint.
func (r *record) settle(adjoint *vector) {
	adjoint[0] += r.toHi[0] + r.toLo[0]
	adjoint[1] += r.toHi[1] + r.toLo[1]
	adjoint[2] += r.toHi[2] + r.toLo[2]
	adjoint[3] += r.toHi[3] + r.toLo[3]
	adjoint[4] += r.toHi[4] + r.toLo[4]
	adjoint[5] += r.toHi[5] + r.toLo[5]
	adjoint[6] += r.toHi[6] + r.toLo[6]
	adjoint[7] += r.toHi[7] + r.toLo[7]
	r.toHi, r.toLo = vector{}, vector{}
}

// settleNewest also adds centre ± swing for the window of delay 0, whose one value is both extremes.
func (r *record) settleNewest(adjoint, centre, swing *vector) {
	for l := range Count {
		c, s := centre[l], swing[l]
		adjoint[l] += (r.toHi[l] + (c + s)) + (r.toLo[l] + (c - s))
	}
	r.toHi, r.toLo = vector{}, vector{}
}

// rank returns a whole number that is ordered as v is, with 32 low bits to spare.
// The compiler compares those without a branch, which here would be a guess.
func rank(v float32) int64 {
	bits := int32(math.Float32bits(v))
	if bits < 0 {
		bits = math.MinInt32 - bits
	}
	return int64(uint32(bits)) << 32
}
