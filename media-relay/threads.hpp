#pragma once

#include <pthread.h>

#include <csignal>
#include <thread>
#include <utility>

namespace varco::media {

// The thread leaves the process's signals to the daemon's own threads.
template <typename Work>
std::thread start_thread(const char* name, Work work) {
  sigset_t asynchronous;
  sigset_t before;
  sigfillset(&asynchronous);
  for (const int fault : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT}) sigdelset(&asynchronous, fault);
  pthread_sigmask(SIG_BLOCK, &asynchronous, &before);
  std::thread thread(std::move(work));
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
  pthread_setname_np(thread.native_handle(), name);
  return thread;
}

}  // namespace varco::media
