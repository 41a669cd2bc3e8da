// The command's last resort: a thread that ends the process if a limit or a signal has gone
// unheeded. It needs no interpreter, so it works while Python is stuck in a write or in arithmetic.
// The library never starts one.
#include <atomic>
#include <map>
#include <memory>
#include <mutex>
#include <thread>

#ifndef _WIN32
#include <poll.h>
#include <unistd.h>

#include <csignal>
#endif

#include "bindings/bindings.hpp"
#include "bindings/memory.hpp"

namespace satcount {

namespace {

struct LastWords {
  std::string output, message;
  int status = 0;
};

class Watchdog {
 public:
  // Python writes the number of each signal to the pipe `signals`. A ceiling of 0 is none.
  void start([[maybe_unused]] double seconds, [[maybe_unused]] double grace,
             [[maybe_unused]] uint64_t ceiling, [[maybe_unused]] int signals) {
#ifndef _WIN32
    std::thread([=, state = state_] { state->watch(seconds, grace, ceiling, signals); }).detach();
#endif
  }

  void set_last_words(const std::string& reason, std::string output, std::string message,
                      int status) {
    const std::lock_guard lock(state_->mutex);
    state_->words[reason] = {std::move(output), std::move(message), status};
  }

  void prolong(double seconds) { state_->more_grace = seconds; }

  void set_draft(std::string path) {
    const std::lock_guard lock(state_->mutex);
    state_->draft = std::move(path);
  }

 private:
  struct State {
    std::mutex mutex;
    std::map<std::string, LastWords> words;
    std::atomic<double> more_grace = 0;
    std::string draft;  // a half-written file to remove

#ifndef _WIN32
    void watch(double seconds, double grace, uint64_t ceiling, int signals) {
      const auto now = [start = std::chrono::steady_clock::now()] {
        return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
      };
      const char* reason = "timeout";
      while (now() < seconds + grace + more_grace) {
        pollfd pipe{signals, POLLIN, 0};
        char number = 0;
        if (poll(&pipe, 1, ceiling ? 2 : 20) > 0 && read(signals, &number, 1) == 1 &&
            (number == SIGINT || number == SIGTERM) && now() < seconds) {
          seconds = now();
          reason = number == SIGINT ? "interrupt" : "terminated";
        }
        if (ceiling && resident_bytes() > ceiling) leave("memory");
      }
      leave(reason);
    }

    [[noreturn]] void leave(const char* reason) {
      const auto say = [](int file, const std::string& text) {
        pollfd stream{file, POLLOUT, 0};
        // This much fits in a pipe that has any room, so the write cannot block.
        if (poll(&stream, 1, 0) > 0 && text.size() <= 4096)
          std::ignore = write(file, text.data(), text.size());
      };
      mutex.lock();
      if (!draft.empty()) unlink(draft.c_str());
      say(STDOUT_FILENO, words[reason].output);
      say(STDERR_FILENO, words[reason].message);
      _exit(words[reason].status);
    }
#endif
  };

  std::shared_ptr<State> state_ = std::make_shared<State>();
};

}  // namespace

void bind_watchdog(nb::module_& module) {
  nb::class_<Watchdog>(module, "Watchdog")
      .def(nb::init())
      .def("start", &Watchdog::start, "seconds"_a, "grace"_a, "ceiling"_a, "signals"_a)
      .def("prolong", &Watchdog::prolong, "seconds"_a)
      .def("set_last_words", &Watchdog::set_last_words, "reason"_a, "output"_a, "message"_a,
           "status"_a)
      .def(
          "set_draft",
          [](Watchdog& dog, const nb::bytes& path) { dog.set_draft(std::string(view(path))); },
          "path"_a);
}

}  // namespace satcount
