package main

import (
	"fmt"
	"os"
	"runtime"
	"strconv"
	"strings"
	"time"
)

// tick is the unit of CPU time in /proc, the same on every architecture that Go supports.
const tick = 10 * time.Millisecond

// usage is what a process has used. Memory is in MB, of 1,024 kB.
type usage struct {
	cpu          time.Duration
	rss, peakRSS float64
}

// usageOf is zero for a process that has gone.
func usageOf(pid int) usage {
	var u usage
	// The command's name comes second and may hold spaces. User and system time are 12th and 13th after it.
	stat := readProc(fmt.Sprint(pid, "/stat"))
	if fields := strings.Fields(stat[strings.LastIndex(stat, ")")+1:]); len(fields) > 12 {
		u.cpu = time.Duration(number(fields[11])+number(fields[12])) * tick
	}
	status := readProc(fmt.Sprint(pid, "/status"))
	u.rss, u.peakRSS = megabytes(status, "VmRSS"), megabytes(status, "VmHWM")
	return u
}

func hardware() string {
	return fmt.Sprintf("%s, %d cores, %.0f GB, Linux %s, %s. The contender, the vendor and the clients share the cores.",
		entry(readProc("cpuinfo"), "model name"), runtime.NumCPU(), megabytes(readProc("meminfo"), "MemTotal")/1024,
		strings.TrimSpace(readProc("sys/kernel/osrelease")), runtime.Version())
}

func readProc(name string) string {
	text, _ := os.ReadFile("/proc/" + name)
	return string(text)
}

// entry finds the first line of the form "name: value".
func entry(text, name string) string {
	for line := range strings.Lines(text) {
		if label, value, _ := strings.Cut(line, ":"); strings.TrimSpace(label) == name {
			return strings.TrimSpace(value)
		}
	}
	return ""
}

func megabytes(text, name string) float64 {
	return float64(number(strings.TrimSuffix(entry(text, name), " kB"))) / 1024
}

func number(text string) int {
	n, _ := strconv.Atoi(text)
	return n
}
