package lanes

// plain is the portable twin of the vector kernels, and gives the same numbers.
// Its float32 conversions stop the compiler from fusing operations. Its busiest loops
// spell out their lanes, since the compiler unrolls nothing.
var plain = kernels{
	measurePlain, advancePlain, transmitPlain, retreatPlain,
	productPlain, scorePlain, choosePlain, gatherPlain, scatterPlain,
	proxPlain, weighPlain, restPlain, dotPlain, blendPlain,
	combinePlain, correlatePlain, missesPlain, substitutePlain,
}

func productPlain(counts []int32, terms []term, from, base, to []vector, gain *vector) {
	var sum vector
	for i, count := range counts {
		sumTerms(&sum, terms[:count], from)
		to[i].setLow(base[i].low().plus(gain.low().times(sum.low())))
		to[i].setHigh(base[i].high().plus(gain.high().times(sum.high())))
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

func proxPlain(terms []proxTerm, next, gates []vector, gain *vector) {
	for k := range terms {
		t := &terms[k]
		for l, m := range gain {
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

// tiny is far below the normalised state, and far above the slow subnormal numbers.
const tiny = 0x1p-60

func blendPlain(to, from []vector, factors *[2]vector) {
	keep, add := factors[0], factors[1]
	for k := range from {
		out := &to[k]
		for l, v := range &from[k] {
			v = float32(keep[l]*out[l]) + float32(add[l]*v)
			if !(abs(v) > tiny) {
				v = 0
			}
			out[l] = v
		}
	}
}
