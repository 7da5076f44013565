package properties

import "context"

// SeesLimit reports whether the named check passes a case on its limit, with no need of the finite form.
func SeesLimit(ctx context.Context, name string, c Case) bool {
	pc, err := newPace(ctx, Subject{}, c)
	if err != nil {
		return false
	}
	shows := pc.settles
	switch name {
	case "Theorem2":
		shows = pc.converges
	case "Remark2":
		r, err := newRate(pc)
		if err != nil {
			return false
		}
		shows = r.contracts
	}
	return pc.extend(ctx, shows, func(*path) error { return ErrUndecided }) == nil
}
