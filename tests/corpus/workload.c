// SPDX-License-Identifier: GPL-2.0
/*
 * Use files, memory, signals and sockets, and check each result. Bad pointers are part of it:
 * they reach exception tables, and the limit that access_ok() has written in at boot.
 */
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/futex.h>
#include <linux/inet_diag.h>
#include <linux/netlink.h>
#include <linux/rtnetlink.h>
#include <linux/sock_diag.h>
#include <poll.h>
#include <setjmp.h>
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/sendfile.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/timerfd.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define PAGE	4096
#define SIZE	(64 * PAGE)
#define WORKERS	2

#define must(condition)		check(condition, #condition, __LINE__)
#define fails(call, err)	must((call) == -1 && errno == (err))

static char pattern[SIZE], buffer[SIZE];
/* Not static, or the compiler would warn of them. */
void *bad_pointers[] = { (void *)8, (void *)0xffffffff81000000 };

static void check(bool holds, const char *text, int line)
{
	if (holds)
		return;
	fprintf(stderr, "workload: line %d: failed: %s (errno: %m)\n", line, text);
	exit(1);
}

static void reap(pid_t pid)
{
	int status;

	must(pid > 0 && waitpid(pid, &status, 0) == pid && !status);
}

static void expect_pattern(int fd, size_t size)
{
	memset(buffer, 0, size);
	for (ssize_t n, done = 0; done < size; done += n) {
		n = read(fd, buffer + done, size - done);
		must(n > 0);
	}
	must(!memcmp(buffer, pattern, size));
}

static void stream(int to, int from)
{
	pid_t pid = fork();

	if (!pid)
		_exit(write(to, pattern, SIZE) != SIZE);
	expect_pattern(from, SIZE);
	reap(pid);
}

static int count_entries(const char *path)
{
	DIR *dir = opendir(path);
	int n = 0;

	must(dir);
	while (readdir(dir))
		n++;
	closedir(dir);
	return n - 2;
}

static void use_files(void)
{
	char dir[] = "/tmp/workload-XXXXXX";
	struct flock lock = { .l_type = F_WRLCK };
	struct stat st;
	int fd, copy;

	must(mkdtemp(dir) && !chdir(dir));
	fd = open("a", O_RDWR | O_CREAT | O_EXCL, 0600);
	must(write(fd, pattern, SIZE) == SIZE && !fsync(fd));
	must(!link("a", "b") && !rename("b", "c") && !symlink("c", "d") && !chmod("d", 0640));
	must(!stat("d", &st) && st.st_size == SIZE && st.st_nlink == 2 && st.st_mode == 0100640);
	fails(open("b", O_RDONLY), ENOENT);
	fails(rmdir(dir), ENOTEMPTY);
	copy = open("d", O_RDWR);
	expect_pattern(copy, SIZE);
	must(!flock(fd, LOCK_EX) && !fcntl(fd, F_OFD_SETLK, &lock));
	fails(flock(copy, LOCK_EX | LOCK_NB), EWOULDBLOCK);
	fails(fcntl(copy, F_OFD_SETLK, &lock), EAGAIN);
	close(copy);

	copy = open("e", O_RDWR | O_CREAT, 0600);
	must(sendfile(copy, fd, &(off_t){ 0 }, SIZE) == SIZE && !lseek(copy, 0, SEEK_SET));
	expect_pattern(copy, SIZE);
	must(!fallocate(copy, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, PAGE, PAGE));
	must(lseek(copy, 0, SEEK_HOLE) == PAGE && !ftruncate(copy, 10));
	must(pread(copy, buffer, PAGE, 0) == 10);
	for (int i = 0; i < 2; i++) {
		fails(pread(fd, bad_pointers[i], 1, 0), EFAULT);
		fails(stat("a", bad_pointers[i]), EFAULT);
		fails(open(bad_pointers[i], O_RDONLY), EFAULT);
	}
	must(count_entries(".") == 4);
	must(!unlink("a") && !unlink("c") && !unlink("d") && !unlink("e"));
	must(!chdir("/") && !rmdir(dir));
}

static void use_pseudo_files(void)
{
	static const char * const files[][2] = {
		{ "/proc/self/status", "Pid:" }, { "/proc/self/maps", "[stack]" },
		{ "/proc/self/mountinfo", "tmpfs" }, { "/proc/meminfo", "MemFree:" },
		{ "/proc/stat", "cpu0" }, { "/proc/net/dev", "lo:" },
		{ "/proc/sys/kernel/ostype", "Linux" }, { "/sys/class/net/lo/mtu", "65536" },
	};

	for (int i = 0; i < sizeof(files) / sizeof(*files); i++) {
		int fd = open(files[i][0], O_RDONLY);
		ssize_t n = read(fd, buffer, SIZE);

		must(n > 0 && memmem(buffer, n, files[i][1], strlen(files[i][1])));
		close(fd);
	}
	must(count_entries("/proc/self/fd") >= 3 && count_entries("/sys/kernel/livepatch") >= 0);
}

static void use_waiting(void)
{
	struct itimerspec soon = { .it_value.tv_nsec = 1000000 };
	struct epoll_event event = { .events = EPOLLIN, .data.u32 = 7 };
	int poller = epoll_create1(0), counter = eventfd(0, 0), ends[2], other[2];
	int timer = timerfd_create(CLOCK_MONOTONIC, 0);
	eventfd_t value;
	fd_set set;

	must(!pipe(ends) && !pipe(other));
	stream(ends[1], ends[0]);
	must(write(ends[1], pattern, PAGE) == PAGE);
	must(splice(ends[0], NULL, other[1], NULL, PAGE, 0) == PAGE);
	FD_ZERO(&set);
	FD_SET(other[0], &set);
	must(select(other[0] + 1, &set, NULL, NULL, NULL) == 1);
	expect_pattern(other[0], PAGE);

	must(!epoll_ctl(poller, EPOLL_CTL_ADD, counter, &event));
	must(!epoll_wait(poller, &event, 1, 1));
	must(!eventfd_write(counter, 2) && !eventfd_write(counter, 3));
	must(epoll_wait(poller, &event, 1, -1) == 1 && event.data.u32 == 7);
	for (int i = 0; i < 2; i++) {
		fails(epoll_wait(poller, bad_pointers[i], 1, 0), EFAULT);
		fails(poll(bad_pointers[i], 1, 0), EFAULT);
	}
	must(!eventfd_read(counter, &value) && value == 5);
	must(!timerfd_settime(timer, 0, &soon, NULL));
	must(poll(&(struct pollfd){ timer, POLLIN }, 1, -1) == 1);
	must(read(timer, &value, sizeof(value)) == sizeof(value) && value == 1);
}

static void use_memory(void)
{
	const int access = PROT_READ | PROT_WRITE;
	char *own = mmap(NULL, SIZE, access, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	int fd = memfd_create("workload", 0), *shared;
	unsigned char present;
	pid_t pid;

	must(own != MAP_FAILED && !ftruncate(fd, SIZE));
	shared = mmap(NULL, SIZE, access, MAP_SHARED | MAP_POPULATE, fd, 0);
	must(shared != MAP_FAILED);
	memcpy(own, pattern, SIZE);
	pid = fork();
	if (!pid) {
		memset(own, 1, SIZE);
		__atomic_store_n(shared, 1, __ATOMIC_SEQ_CST);
		_exit(syscall(SYS_futex, shared, FUTEX_WAKE, 1) < 0);
	}
	while (!__atomic_load_n(shared, __ATOMIC_SEQ_CST))
		must(!syscall(SYS_futex, shared, FUTEX_WAIT, 0, NULL) || errno == EAGAIN);
	reap(pid);
	must(pread(fd, buffer, 1, 0) == 1 && *buffer == 1);
	own = mremap(own, SIZE, 64 * SIZE, MREMAP_MAYMOVE);
	must(own != MAP_FAILED && !memcmp(own, pattern, SIZE));
	must(!mlock(own, PAGE) && !munlock(own, PAGE) && !madvise(own, PAGE, MADV_DONTNEED));
	must(!mincore(own, PAGE, &present) && !present && !own[1]);
	must(!mprotect(own + PAGE, PAGE, PROT_READ));
	fails(pread(fd, own + PAGE, 1, 0), EFAULT);
	must(!munmap(own, 64 * SIZE) && !munmap(shared, SIZE));
	fails(msync(own, PAGE, MS_SYNC), ENOMEM);
}

static sigjmp_buf escape;
static siginfo_t caught;

static void handle(int number, siginfo_t *info, void *context)
{
	caught = *info;
	siglongjmp(escape, 1);
}

static void ignore(int number)
{
}

static void use_signals(void)
{
	struct sigaction action = { .sa_sigaction = handle, .sa_flags = SA_SIGINFO };
	struct itimerspec soon = { .it_value.tv_nsec = 1000000 };
	struct signalfd_siginfo info;
	timer_t timer;
	sigset_t set;
	int status;
	pid_t pid;

	must(signal(SIGUSR1, ignore) != SIG_ERR && !raise(SIGUSR1));
	must(!sigaction(SIGSEGV, &action, NULL));
	if (!sigsetjmp(escape, 1))
		__atomic_store_n((char *)bad_pointers[0], 1, __ATOMIC_SEQ_CST);
	must(caught.si_signo == SIGSEGV && caught.si_addr == bad_pointers[0]);
	signal(SIGSEGV, SIG_DFL);

	sigemptyset(&set);
	sigaddset(&set, SIGRTMIN);
	sigaddset(&set, SIGALRM);
	must(!sigprocmask(SIG_BLOCK, &set, NULL));
	must(!sigqueue(getpid(), SIGRTMIN, (union sigval){ 42 }));
	must(read(signalfd(-1, &set, 0), &info, sizeof(info)) > 0 && info.ssi_int == 42);
	must(!timer_create(CLOCK_MONOTONIC, NULL, &timer) && !timer_settime(timer, 0, &soon, NULL));
	must(sigwaitinfo(&set, NULL) == SIGALRM && !timer_delete(timer));

	pid = fork();
	while (!pid)
		pause();
	must(pid > 0 && !kill(pid, SIGSTOP));
	must(waitpid(pid, &status, WUNTRACED) == pid && WIFSTOPPED(status));
	must(!kill(pid, SIGCONT) && !kill(pid, SIGTERM));
	must(waitpid(pid, &status, 0) == pid && WTERMSIG(status) == SIGTERM);
}

static void pass_descriptor(int to, int from, int fd)
{
	union {
		struct cmsghdr head;
		char room[CMSG_SPACE(sizeof(int))];
	} control = { { CMSG_LEN(sizeof(int)), SOL_SOCKET, SCM_RIGHTS } };
	struct msghdr message = {
		.msg_iov = &(struct iovec){ buffer, 1 }, .msg_iovlen = 1,
		.msg_control = &control, .msg_controllen = sizeof(control),
	};

	memcpy(CMSG_DATA(&control.head), &fd, sizeof(fd));
	must(sendmsg(to, &message, 0) == 1 && recvmsg(from, &message, 0) == 1);
	must(memcmp(CMSG_DATA(&control.head), &fd, sizeof(fd)));
	/* This one is never received, so that the collector has work. */
	must(sendmsg(to, &message, 0) == 1);
}

static int bound_socket(int type, struct sockaddr_in *address)
{
	int fd = socket(AF_INET, type, 0);

	*address = (struct sockaddr_in){ AF_INET, 0, { htonl(INADDR_LOOPBACK) } };
	must(!bind(fd, address, sizeof(*address)));
	must(!getsockname(fd, address, &(socklen_t){ sizeof(*address) }));
	return fd;
}

static void dump(int protocol, int type, int reply, const void *body, size_t size)
{
	struct nlmsghdr *head = calloc(1, SIZE);
	int fd = socket(AF_NETLINK, SOCK_RAW, protocol);

	must(head);
	*head = (struct nlmsghdr){ NLMSG_LENGTH(size), type, NLM_F_REQUEST | NLM_F_DUMP };
	memcpy(NLMSG_DATA(head), body, size);
	must(send(fd, head, head->nlmsg_len, 0) > 0 && recv(fd, head, SIZE, 0) > 0);
	must(head->nlmsg_type == reply);
	free(head);
}

static void use_sockets(void)
{
	struct inet_diag_req_v2 sockets = { AF_INET, IPPROTO_TCP, .idiag_states = ~0U };
	int pair[2], server, client, peer;
	struct sockaddr_in address;

	must(!socketpair(AF_UNIX, SOCK_STREAM, 0, pair));
	stream(pair[0], pair[1]);
	pass_descriptor(pair[0], pair[1], pair[1]);

	server = bound_socket(SOCK_STREAM, &address);
	fails(connect(socket(AF_INET, SOCK_STREAM, 0), &address, sizeof(address)), ECONNREFUSED);
	client = socket(AF_INET, SOCK_STREAM, 0);
	must(!listen(server, 1) && !connect(client, &address, sizeof(address)));
	peer = accept(server, NULL, NULL);
	stream(client, peer);
	stream(peer, client);
	if (!access("/sys/module/tcp_diag", F_OK))
		dump(NETLINK_SOCK_DIAG, SOCK_DIAG_BY_FAMILY, SOCK_DIAG_BY_FAMILY, &sockets,
		     sizeof(sockets));
	must(!shutdown(client, SHUT_WR) && !read(peer, buffer, 1));

	server = bound_socket(SOCK_DGRAM, &address);
	client = socket(AF_INET, SOCK_DGRAM, 0);
	must(!connect(client, &address, sizeof(address)) && write(client, pattern, PAGE) == PAGE);
	expect_pattern(server, PAGE);
	for (int i = 0; i < 2; i++)
		fails(send(client, bad_pointers[i], 1, 0), EFAULT);
	dump(NETLINK_ROUTE, RTM_GETLINK, RTM_NEWLINK, &(struct ifinfomsg){},
	     sizeof(struct ifinfomsg));
	dump(NETLINK_ROUTE, RTM_GETROUTE, RTM_NEWROUTE, &(struct rtmsg){ AF_INET },
	     sizeof(struct rtmsg));
}

int main(int argc, char **argv)
{
	pid_t workers[WORKERS];

	if (argc == 1) {
		for (int i = 0; i < WORKERS; i++) {
			workers[i] = fork();
			if (!workers[i])
				must(!execl("/proc/self/exe", argv[0], "worker", NULL));
		}
		for (int i = 0; i < WORKERS; i++)
			reap(workers[i]);
		return 0;
	}
	for (int i = 0; i < SIZE; i++)
		pattern[i] = i % 251;
	use_files();
	use_pseudo_files();
	use_waiting();
	use_memory();
	use_signals();
	use_sockets();
	return 0;
}
