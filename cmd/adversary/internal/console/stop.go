package console

import (
	"context"
	"errors"
	"time"
)

// StoppedBy names what ended ctx, to follow the words "stopped by".
func StoppedBy(ctx context.Context) string {
	if errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return "--timeout"
	}
	return "an interrupt"
}

// Stopped is the error of a command that ended too early to have an answer.
func Stopped(ctx context.Context, when string) error {
	return FailedCheck("stopped by " + StoppedBy(ctx) + " " + when)
}

// readingGrace lets a small file be read even when time is up, so that the
// command still gives its usual answer.
const readingGrace = time.Second

// Await calls a reader that takes no context, and abandons it soon after ctx ends.
func Await[T any](ctx context.Context, path string, read func() (T, error)) (T, error) {
	var value, nothing T
	done := make(chan error, 1)
	go func() {
		var err error
		value, err = read()
		done <- err
	}()
	lingering, cancel := Linger(ctx, readingGrace)
	defer cancel()
	select {
	case err := <-done:
		return value, err
	case <-lingering.Done():
		return nothing, Stopped(ctx, "while reading "+path)
	}
}

// Linger returns a context that ends some time after ctx does.
func Linger(ctx context.Context, grace time.Duration) (context.Context, context.CancelFunc) {
	lingering, cancel := context.WithCancel(context.WithoutCancel(ctx))
	forget := context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })
	return lingering, func() { forget(); cancel() }
}
