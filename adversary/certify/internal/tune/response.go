package tune

import (
	"math"
	"math/cmplx"
)

// coefficients are the scalars that N is linear in at one frequency, each over
// the response's norm, or else the derivatives of something in them.
type coefficients struct {
	psi        []float64  // the real and the imaginary part, for each class
	reader     float64    // of P
	step, last float64    // Γ⁻¹ is multiplied by step − (β − least β)·last
	direct     complex128 // only in a derivative: the part that comes straight from K
	energy     []float64  // by class: of B
	own        []float64  // by class: of −L_ii/2
}

func (f *filters) zeroCoefficients() coefficients {
	n := len(f.classes)
	all := make([]float64, 4*n)
	return coefficients{psi: all[:2*n], energy: all[2*n : 3*n], own: all[3*n:]}
}

// A response is the coefficients, with the values on the way to them.
type response struct {
	coefficients
	k complex128 // K
	// The norm is Re(K̄·normal). That is the coefficient of Γ⁻¹ for the least β, or its greatest
	// possible size where a rate is tuned, since the coefficient itself then changes sign.
	norm    float64
	normal  complex128
	centres []complex128 // C, by class
	phi     []float64    // φ, by class

	// Where the Hessian varies: K', the mismatch E and Σ m'_k |K_k|².
	smooth, mismatch complex128
	cushion          float64
}

// inertia returns 1 − βz⁻¹ for the least β.
func (f *filters) inertia(at *sample) complex128 { return 1 - times(f.lightest, at.delay) }

// usable reports whether the level means anything: a larger shift must then help every agent.
func (f *filters) usable(r *response) bool {
	return r.norm > 0 && (f.decay > 0 || r.step > (f.heaviest-f.lightest)*r.last)
}

func (f *filters) respond(x *multipliers, at *sample) *response {
	r := &response{coefficients: f.zeroCoefficients(), centres: make([]complex128, len(f.classes)), phi: make([]float64, len(f.classes))}
	fresh := 0.0
	for k, m := range x.m {
		r.k, fresh = r.k+times(m, at.sums[k]), fresh+m*at.bends[k]
	}
	inertia := f.inertia(at)
	r.normal = inertia
	if f.decay > 0 {
		r.normal = times(cmplx.Abs(inertia)/cmplx.Abs(r.k), r.k)
	}
	r.norm = dot(r.k, r.normal)
	over := 1 / r.norm
	r.reader = over * square(r.k) / 2
	r.step, r.last = dot(r.k, inertia)/r.norm, over*dot(r.k, at.delay)
	for k, c := range f.classes {
		if c.delay > 0 {
			r.centres[k], r.phi[k] = x.shapes[c.shape].at(at.windows[k])
			r.energy[k] = over * r.phi[k] / x.radii[k] / 2
		}
		r.centres[k] += at.missed[k]
		psi := complex(fresh, 0) - cmplx.Conj(r.k)*r.centres[k]
		r.psi[2*k], r.psi[2*k+1] = over*real(psi), over*imag(psi)
	}
	if !f.varying {
		return r
	}
	for k, m := range x.smooth {
		r.smooth, r.cushion = r.smooth+times(m, at.sums[k]), r.cushion+m*square(at.sums[k])
		r.mismatch += times(x.m[k]-m, at.ramp[k])
	}
	r.mismatch += r.smooth * (1 + r.centres[common])
	for k, c := range f.classes {
		r.psi[2*k], r.psi[2*k+1] = -over*square(r.mismatch)/max(2*r.cushion, 0), 0
		if drift := r.centres[common] - r.centres[k]; c.drift > 0 {
			r.energy[k] += over * c.share * square(drift) / c.drift / 2
			r.own[k] = over * dot(r.k, drift)
		}
	}
	return r
}

func (f *filters) zeroMultipliers() *multipliers {
	x := &multipliers{m: make([]float64, len(f.lags)), smooth: make([]float64, len(f.lags)), radii: make([]float64, len(f.classes))}
	for _, delay := range f.delays {
		x.shapes = append(x.shapes, zeroShape(f.windows(delay)))
	}
	return x
}

// addSlopes runs [filters.respond] backwards. It adds to slopes a derivative in
// the multipliers, given that derivative in the coefficients.
func (f *filters) addSlopes(slopes, x *multipliers, at *sample, r *response, by coefficients) {
	over, total := 1/r.norm, by.reader*r.reader+by.step*r.step+by.last*r.last
	byK, byFresh := times(over*by.reader, r.k), 0.0
	byK += by.direct + times(over*by.step, f.inertia(at)) + times(over*by.last, at.delay)
	byCentres := make([]complex128, len(f.classes))
	for k, c := range f.classes {
		total += by.psi[2*k]*r.psi[2*k] + by.psi[2*k+1]*r.psi[2*k+1] + by.energy[k]*r.energy[k] + by.own[k]*r.own[k]
		byPsi := complex(over*by.psi[2*k], over*by.psi[2*k+1])
		if byFresh += real(byPsi); !f.varying {
			byK, byCentres[k] = byK-cmplx.Conj(byPsi)*r.centres[k], -byPsi*r.k
		} else if drift := r.centres[common] - r.centres[k]; c.drift > 0 {
			byDrift := times(over*by.energy[k]*c.share/c.drift, drift) + times(over*by.own[k], r.k)
			byK += times(over*by.own[k], drift)
			byCentres[common] += byDrift
			byCentres[k] -= byDrift
		}
	}
	byK -= times(over*total, r.normal)
	if f.varying {
		byMismatch, byCushion := times(-byFresh/r.cushion, r.mismatch), byFresh*square(r.mismatch)/(2*r.cushion*r.cushion)
		byCentres[common] += byMismatch * cmplx.Conj(r.smooth)
		for k, sum := range at.sums {
			slopes.m[k] += dot(byMismatch, at.ramp[k])
			slopes.smooth[k] += dot(byMismatch, sum*(1+r.centres[common])-at.ramp[k]) + byCushion*square(sum)
		}
		byFresh = 0
	}
	for k, sum := range at.sums {
		slopes.m[k] += dot(byK, sum) + byFresh*at.bends[k]
	}
	for k, c := range f.classes {
		if c.delay > 0 {
			byPhi := over * by.energy[k] / x.radii[k] / 2
			slopes.shapes[c.shape].addSlopes(at.windows[k], byCentres[k], byPhi)
			slopes.radii[k] -= byPhi * r.phi[k] / x.radii[k]
		}
	}
}

// settingSlopes runs [filters.multipliers] backwards.
func (f *filters) settingSlopes(gradient, s setting, slopes, x *multipliers) {
	total, byBalance := 0.0, 0.0
	for k, m := range x.smooth {
		total, byBalance = total+m*float64(f.lags[k]), byBalance+slopes.smooth[k]*m
	}
	for k, root := range s.smooths {
		lag := float64(f.lags[k])
		slopes.m[k] += byBalance * lag / total
		gradient.smooths[k] = (slopes.smooth[k] - byBalance*lag/total) * x.balance * 2 * root / math.Abs(lag)
	}
	for k, mass := range s.masses {
		if gradient.masses[k] = slopes.m[k] / math.Abs(float64(f.lags[k])); f.family != Free {
			gradient.masses[k] *= 2 * mass
		}
	}
	for k, c := range f.classes {
		if c.delay > 0 {
			gradient.logRadii[c.shape] += slopes.radii[k] * x.radii[k]
		}
	}
	for k, shape := range x.shapes {
		shape.pathSlopes(gradient.paths[k], slopes.shapes[k])
	}
}
