package properties

import "context"

// SeesLimit reports whether the named check passes a case on its limit, with no need of the finite form.
func SeesLimit(ctx context.Context, name string, c Case) bool {
	err := paced(ctx, Subject{}, c, name, func(pc *pace) {
		shows := pc.settles
		switch name {
		case "Theorem2":
			shows = pc.converges
		case "Remark2":
			shows = newRate(pc).contracts
		}
		pc.extend(shows, func(*path) { giveUp("only the finite form holds") })
	})
	return err == nil
}
