// Command bench runs billinggraph beside Tailcall and Apollo Server on the same simulated vendors,
// checks every response, and prints the figures as Markdown. It needs Linux, Node for the peers,
// and redis-server for the scenarios that use Redis.
//
//	go run ./bench
//	go run ./bench -scenarios uncached -contenders billinggraph -binary ./billinggraph -env GOGC=400
//	go run ./bench -rounds 3 -contenders billinggraph -baseline ./billinggraph-old
//	go run ./bench -scenarios busy,previews,fifty,cached-redis -baseline ./billinggraph-old
//
// Each contender is a process of its own. The vendors and the clients run in this one, on the same
// cores, so the table gives this process's CPU too.
//
// For a CPU profile, run it under perf. -keep leaves the binary in which perf finds the functions' names.
//
//	perf record -g go run ./bench -scenarios busy -keep out
//	perf report --comm billinggraph --percentage relative
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"
	"time"
)

type options struct {
	scenarios  []scenario
	contenders []contender
	duration   time.Duration
	rounds     int
	binary     string
	env        []string
	dir        string
}

func main() {
	log.SetFlags(0)
	// The seeded vendor is a large heap, and collecting it often would take a core from the contender.
	debug.SetGCPercent(400)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	err := run(ctx, parseFlags())
	stop()
	if err != nil {
		log.Fatal("bench: ", err)
	}
}

func parseFlags() options {
	var o options
	listFlag(&o.scenarios, "scenarios", scenarios(), func(s scenario) string { return s.name })
	listFlag(&o.contenders, "contenders", contenders(), func(c contender) string { return c.name })
	flag.DurationVar(&o.duration, "duration", 0, "length of each run in place of the scenario's; memory runs ten times as long")
	flag.IntVar(&o.rounds, "rounds", 1, "runs of each contender, taken in turn; the table gives the medians")
	flag.StringVar(&o.binary, "binary", "", "a billinggraph binary to run in place of a fresh build")
	baselineBinary := flag.String("baseline", "", "a second billinggraph binary, to run as one more contender")
	flag.StringVar(&o.dir, "keep", "", "a folder in which to keep the contenders' logs and configuration")
	flag.Func("env", "`NAME=value` for billinggraph and the baseline; may be repeated", func(text string) error {
		if !strings.Contains(text, "=") {
			return errors.New("must be NAME=value")
		}
		o.env = append(o.env, text)
		return nil
	})
	flag.Parse()
	if o.rounds < 1 || o.duration < 0 || flag.NArg() > 0 {
		flag.Usage()
		os.Exit(2)
	}
	if *baselineBinary != "" {
		o.contenders = append(o.contenders, baselineContender(*baselineBinary))
	}
	return o
}

// listFlag declares a flag that picks some of all by name.
func listFlag[T any](picked *[]T, flagName string, all []T, nameOf func(T) string) {
	names := make([]string, len(all))
	for i, item := range all {
		names[i] = nameOf(item)
	}
	*picked = all
	help := "`names` with commas between them (default " + strings.Join(names, ",") + ")"
	flag.Func(flagName, help, func(text string) error {
		*picked = nil
		for name := range strings.SplitSeq(text, ",") {
			i := slices.Index(names, name)
			if i < 0 {
				return fmt.Errorf("%q is not one of them", name)
			}
			*picked = append(*picked, all[i])
		}
		return nil
	})
}

func run(ctx context.Context, o options) (err error) {
	if o.dir == "" {
		if o.dir, err = os.MkdirTemp("", "billinggraph-bench-"); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, os.RemoveAll(o.dir)) }()
	}
	installed, err := install(ctx, o)
	if err != nil {
		return err
	}

	fmt.Println(hardware())
	wrong := 0
	for _, s := range o.scenarios {
		if o.duration > 0 && s.duration > 0 {
			s.duration = o.duration
		}
		if s.soak {
			s.keys, s.duration = 10*s.keys, 10*s.duration
		}
		rows, err := compare(ctx, installed, s, o)
		if err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
		fmt.Print(table(s, rows))
		for _, r := range rows {
			if r.contender.name == billinggraph {
				wrong += int(wrongColumn.value(r))
			}
		}
	}
	if wrong > 0 {
		return fmt.Errorf("%d of billinggraph's responses were wrong", wrong)
	}
	return nil
}
