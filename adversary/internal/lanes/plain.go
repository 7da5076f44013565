package lanes

import "math"

// plain is the portable twin of the vector kernels, and gives the same numbers.
var plain = kernels{
	measurePlain, advancePlain, transmitPlain, retreatPlain,
	productPlain, scorePlain, choosePlain, gatherPlain, scatterPlain,
	proxPlain, weighPlain, restPlain, dotPlain, blendPlain,
}

func measurePlain(reach, windows []int32, x []vector, at, stride int, pairs []vector) {
	for j, oldest := range reach {
		// Some processors find the lesser of two numbers sooner than the greater.
		lo := x[at+j]
		var minusHi vector
		minusHi.setLow(lo.low().scaled(-1))
		minusHi.setHigh(lo.high().scaled(-1))
		for age, window := range windows[:oldest+1] {
			if v := &x[at+j-age*stride]; age > 0 {
				lo.setLow(lo.low().lesser(v.low()))
				lo.setHigh(lo.high().lesser(v.high()))
				minusHi.setLow(minusHi.low().lesser(v.low().scaled(-1)))
				minusHi.setHigh(minusHi.high().lesser(v.high().scaled(-1)))
			}
			if window != unread {
				sum, width := &pairs[window], &pairs[window+1]
				sum.setLow(lo.low().minus(minusHi.low()))
				sum.setHigh(lo.high().minus(minusHi.high()))
				width.setLow(minusHi.low().scaled(-1).minus(lo.low()))
				width.setHigh(minusHi.high().scaled(-1).minus(lo.high()))
			}
		}
		windows = windows[oldest+1:]
	}
}

// sumTerms sets sum to Σ w·from, keeping the bits of each w that are in the mask.
func sumTerms(sum *vector, terms []term, from []vector, mask uint32) {
	var low, high quad
	for _, t := range terms {
		v, w := &from[uint32(t.index)], math.Float32frombits(math.Float32bits(t.weight)&mask)
		low, high = low.plus(v.low().scaled(w)), high.plus(v.high().scaled(w))
	}
	sum.setLow(low)
	sum.setHigh(high)
}

const withSign, withoutSign = math.MaxUint32, signBit - 1

func advancePlain(counts []int32, terms []term, pairs, guide, now, next []vector, multiplier *vector) {
	var centre, swing vector
	for i, count := range counts {
		sumTerms(&centre, terms[:count], pairs, withSign)
		sumTerms(&swing, terms[:count], pairs[1:], withoutSign)
		by, from, to := &guide[i], &now[i], &next[i]
		for l := range Count {
			to[l] = from[l] + float32(multiplier[l]*(centre[l]+signed(swing[l], by[l])))
		}
		terms = terms[count:]
	}
}

func transmitPlain(later, gates, guide, now, pairs []vector, multiplier *vector) {
	for i := range later {
		gate, by, own, pair := &gates[i], &guide[i], &now[i], (*[2]vector)(pairs[2*i:])
		for l, p := range &later[i] {
			var u float32
			if gate[l] == passed {
				u = multiplier[l] * p
			}
			own[l] += float32(p * abs(gate[l]))
			pair[0][l], pair[1][l] = u, signed(u, by[l])
		}
	}
}

func retreatPlain(reach, counts []int32, terms []term, pairs, x, adjoint []vector, at, stride int, records []record) {
	var centre, swing vector
	for j, oldest := range reach {
		own := records[:oldest+1]
		findRecords(own, x, at+j, stride)
		for k, count := range counts[:len(own)] {
			if count == 0 {
				continue
			}
			sumTerms(&centre, terms[:count], pairs, withSign)
			sumTerms(&swing, terms[:count], pairs[1:], withoutSign)
			window := &own[len(own)-1-k]
			for l := range Count {
				own[-window.hi[l]].toHi[l] += centre[l] + swing[l]
				own[window.lo[l]].toLo[l] += centre[l] - swing[l]
			}
			terms = terms[count:]
		}
		for age := range own {
			r, out := &own[age], &adjoint[at+j-age*stride]
			out.setLow(out.low().plus(r.toHi.low().plus(r.toLo.low())))
			out.setHigh(out.high().plus(r.toHi.high().plus(r.toLo.high())))
			r.toHi, r.toLo = vector{}, vector{}
		}
		counts = counts[len(own):]
	}
}

// findRecords stores, for the window of each delay, minus the age of its greatest value
// and the age of its least. The newest wins a tie.
func findRecords(records []record, x []vector, newest, stride int) {
	for l := 0; l < Count; l += 2 {
		hi, lo, nextHi, nextLo := int64(math.MinInt64), int64(math.MaxInt64), int64(math.MinInt64), int64(math.MaxInt64)
		place := newest
		for age := range records {
			v, r := &x[place], &records[age]
			first, second := rank(v[l&6]), rank(v[l&6+1])
			hi, lo = max(hi, first-int64(age)), min(lo, first+int64(age))
			nextHi, nextLo = max(nextHi, second-int64(age)), min(nextLo, second+int64(age))
			r.hi[l&6], r.lo[l&6], r.hi[l&6+1], r.lo[l&6+1] = int32(hi), int32(lo), int32(nextHi), int32(nextLo)
			place -= stride
		}
	}
}

func productPlain(counts []int32, terms []term, from, base, to []vector, multiplier *vector) {
	var sum vector
	for i, count := range counts {
		sumTerms(&sum, terms[:count], from, withSign)
		to[i].setLow(base[i].low().plus(multiplier.low().times(sum.low())))
		to[i].setHigh(base[i].high().plus(multiplier.high().times(sum.high())))
		terms = terms[count:]
	}
}

func scorePlain(reads []read, x []vector, at, stride int, slopes, scores []vector) {
	for k, r := range reads {
		low, high := slopes[k].low(), slopes[k].high()
		for age := range int(r.delay) + 1 {
			v, score := &x[at+int(r.source)-age*stride], &scores[int(r.scores)+age]
			score.setLow(score.low().plus(low.times(v.low())))
			score.setHigh(score.high().plus(high.times(v.high())))
		}
	}
}

func choosePlain(delays []int32, scores, before, ages []vector) {
	for k, delay := range delays {
		own := scores[:delay+1]
		for l := range Count {
			fresh, best, bestAge, allowed := own[0][l], float32(0), 0, int(before[k][l])+1
			for age := 1; age < len(own); age++ {
				if score := own[age][l] - fresh; score > best && age <= allowed {
					best, bestAge = score, age
				}
				own[age-1][l] = best
			}
			own[delay][l], ages[k][l] = best, float32(bestAge)
		}
		scores = scores[delay+1:]
	}
}

func gatherPlain(reads []read, x []vector, at, stride int, values, ages []vector) {
	for k, r := range reads {
		for l, age := range &ages[r.link] {
			values[k][l] = x[at+int(r.source)-int(age)*stride][l]
		}
	}
}

func scatterPlain(reads []read, adjoint []vector, at, stride int, slopes, ages []vector) {
	for k, r := range reads {
		for l, age := range &ages[r.link] {
			adjoint[at+int(r.source)-int(age)*stride][l] += slopes[k][l]
		}
	}
}

func proxPlain(terms []proxTerm, next, gates []vector, multiplier *vector) {
	for k := range terms {
		t := &terms[k]
		for l, m := range multiplier {
			y, width := next[k][l]-float32(m*t.gradient[l]), float32(m*t.lambda[l])
			soft := min(max(t.kink[l], y-width), y+width)
			next[k][l], gates[k][l] = min(max(t.lower[l], soft), t.upper[l]), passed
			if y-width < t.kink[l] && t.kink[l] < y+width || soft < t.lower[l] || soft > t.upper[l] {
				gates[k][l] = held
			}
		}
	}
}

func weighPlain(agents []agent, adjoint, now, proposed, values, rested, advantages []vector) {
	first := 0
	for i, a := range agents {
		for l := range Count {
			var payoff, restingOn float32
			for k := first; k < first+int(a.size); k++ {
				payoff += float32(adjoint[k][l] * (proposed[k][l] - now[k][l]))
			}
			afterUpdate := max(values[1][l], payoff)
			for rest := range a.longestRest + 1 {
				later := values[rest+1][l]
				if float32(rest) == rested[i][l] {
					restingOn = later
				}
				values[rest][l] = max(later, payoff) - afterUpdate
			}
			advantages[i][l] = payoff - restingOn
		}
		first, values = first+int(a.size), values[a.longestRest+2:]
	}
}

func restPlain(agents []agent, advantages, now, next, gates, rested []vector) {
	first := 0
	for i, a := range agents {
		for l, advantage := range &advantages[i] {
			if !(advantage < 0) {
				rested[i][l] = 0
				continue
			}
			rested[i][l]++
			for k := first; k < first+int(a.size); k++ {
				next[k][l], gates[k][l] = now[k][l], resting
			}
		}
		first += int(a.size)
	}
}

func dotPlain(a, b []vector, sum *vector) {
	var low, high quad
	for k := range a {
		u, v := &a[k], &b[k]
		low, high = low.plus(u.low().times(v.low())), high.plus(u.high().times(v.high()))
	}
	sum.setLow(low)
	sum.setHigh(high)
}

// tiny is far below the normalised state, and far above the slow subnormal numbers.
const tiny = 0x1p-60

func blendPlain(to, from []vector, factors *[2]vector) {
	for k := range from {
		out := &to[k]
		for l, v := range &from[k] {
			if v = float32(factors[0][l]*out[l]) + float32(factors[1][l]*v); !(abs(v) > tiny) {
				v = 0
			}
			out[l] = v
		}
	}
}
