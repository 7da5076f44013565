package lanes

// plain is the portable twin of the vector kernels, and gives the same numbers.
var plain = kernels{
	measurePlain, advancePlain, transmitPlain, retreatPlain,
	productPlain, scorePlain, choosePlain, gatherPlain, scatterPlain,
	proxPlain, weighPlain, restPlain, dotPlain, blendPlain,
}

func measurePlain(reach, windows []int32, x []vector, at, stride int, pairs []vector) {
	for j, oldest := range reach {
		for h := 0; h < Count; h += half {
			hi := x[at+j].quad(h)
			lo := hi
			for age, window := range windows[:oldest+1] {
				v := x[at+j-age*stride].quad(h)
				hi.a, lo.a = widened(hi.a, lo.a, v.a)
				hi.b, lo.b = widened(hi.b, lo.b, v.b)
				hi.c, lo.c = widened(hi.c, lo.c, v.c)
				hi.d, lo.d = widened(hi.d, lo.d, v.d)
				if window != unread {
					pairs[window].set(h, hi.plus(lo))
					pairs[window+1].set(h, hi.minus(lo))
				}
			}
		}
		windows = windows[oldest+1:]
	}
}

func widened(hi, lo, v float32) (float32, float32) {
	if v > hi {
		return v, lo
	}
	if v < lo {
		return hi, v
	}
	return hi, lo
}

// sumTerms returns Σ w·pair₀ and Σ |w|·pair₁ in half of the lanes.
func sumTerms(terms []term, pairs []vector, h int) (centre, swing quad) {
	for _, t := range terms {
		pair := (*[2]vector)(pairs[t.index:])
		centre = centre.plus(pair[0].quad(h).scaled(t.weight))
		swing = swing.plus(pair[1].quad(h).scaled(abs(t.weight)))
	}
	return centre, swing
}

func advancePlain(counts []int32, terms []term, pairs, guide, now, next []vector, multiplier *vector) {
	for i, count := range counts {
		for h := 0; h < Count; h += half {
			centre, swing := sumTerms(terms[:count], pairs, h)
			by := guide[i].quad(h)
			swing = quad{signed(swing.a, by.a), signed(swing.b, by.b), signed(swing.c, by.c), signed(swing.d, by.d)}
			next[i].set(h, now[i].quad(h).plus(multiplier.quad(h).times(centre.plus(swing))))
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

func retreatPlain(reach, counts []int32, terms []term, pairs, x, adjoint []vector, at, stride int, records []vector) {
	for j, oldest := range reach {
		rest := terms
		for h := 0; h < Count; h += half {
			// The pair at each age holds the extremes of the newer values.
			hi := x[at+j].quad(h)
			lo := hi
			for age := 1; age <= int(oldest); age++ {
				records[2*age].set(h, hi)
				records[2*age+1].set(h, lo)
				v := x[at+j-age*stride].quad(h)
				hi.a, lo.a = widened(hi.a, lo.a, v.a)
				hi.b, lo.b = widened(hi.b, lo.b, v.b)
				hi.c, lo.c = widened(hi.c, lo.c, v.c)
				hi.d, lo.d = widened(hi.d, lo.d, v.d)
			}
			var toHi, toLo quad // owed to newer values until one is the extreme
			rest = terms
			for k, count := range counts[:oldest+1] {
				if count > 0 {
					centre, swing := sumTerms(rest[:count], pairs, h)
					toHi, toLo, rest = toHi.plus(centre.plus(swing)), toLo.plus(centre.minus(swing)), rest[count:]
				}
				if age := int(oldest) - k; age > 0 {
					v, out, record := &x[at+j-age*stride], &adjoint[at+j-age*stride], (*[2]vector)(records[2*age:])
					toHi.a, toLo.a = settle(toHi.a, toLo.a, v, out, record, h&half)
					toHi.b, toLo.b = settle(toHi.b, toLo.b, v, out, record, h&half+1)
					toHi.c, toLo.c = settle(toHi.c, toLo.c, v, out, record, h&half+2)
					toHi.d, toLo.d = settle(toHi.d, toLo.d, v, out, record, h&half+3)
				}
			}
			adjoint[at+j].set(h, adjoint[at+j].quad(h).plus(toHi.plus(toLo)))
		}
		terms, counts = rest, counts[oldest+1:]
	}
}

// settle pays to out what is owed to an extreme, if v is one, and returns what is still owed.
func settle(toHi, toLo float32, v, out *vector, record *[2]vector, l int) (float32, float32) {
	if v[l] > record[0][l] {
		out[l] += toHi
		return 0, toLo
	}
	if v[l] < record[1][l] {
		out[l] += toLo
		return toHi, 0
	}
	return toHi, toLo
}

func productPlain(counts []int32, terms []term, from, base, to []vector, multiplier *vector) {
	for i, count := range counts {
		var first, second quad
		for _, t := range terms[:count] {
			v := &from[t.index]
			first, second = first.plus(v.quad(0).scaled(t.weight)), second.plus(v.quad(half).scaled(t.weight))
		}
		to[i].set(0, base[i].quad(0).plus(multiplier.quad(0).times(first)))
		to[i].set(half, base[i].quad(half).plus(multiplier.quad(half).times(second)))
		terms = terms[count:]
	}
}

func scorePlain(reads []read, x []vector, at, stride int, slopes, scores []vector) {
	for k, r := range reads {
		first, second := slopes[k].quad(0), slopes[k].quad(half)
		for age := range int(r.delay) + 1 {
			v, score := &x[at+int(r.source)-age*stride], &scores[int(r.scores)+age]
			score.set(0, score.quad(0).plus(first.times(v.quad(0))))
			score.set(half, score.quad(half).plus(second.times(v.quad(half))))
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
	var first, second quad
	for k := range a {
		first = first.plus(a[k].quad(0).times(b[k].quad(0)))
		second = second.plus(a[k].quad(half).times(b[k].quad(half)))
	}
	sum.set(0, first)
	sum.set(half, second)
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
