// Giving up the GIL and taking it back, in a thread that may outlive the interpreter.
#pragma once

#include <pthread.h>
#include <pybind11/pybind11.h>
#include <unistd.h>

namespace depgof::bindings {

namespace py = pybind11;

// Runs a call of Python's C API that may wait for the GIL, and that throws nothing. At exit, Python
// before 3.14 ends a daemon thread there. Unwinding it would abort at the first destructor or
// parallel loop, or free objects without the GIL, so it sleeps until the process ends, as in 3.14.
// Windows ends the thread without unwinding it.
template <class Call>
void or_sleep(Call&& call) {
#ifdef _WIN32
  call();
#else
  constexpr auto sleep = +[](void*) {
    while (true) pause();
  };
  pthread_cleanup_push(sleep, nullptr);
  call();
  pthread_cleanup_pop(0);
#endif
}

// Calls a function that may give up the GIL: any written in Python, and many of NumPy's.
template <class... Arguments>
py::object call(py::handle function, Arguments&&... arguments) {
  const py::tuple packed = py::make_tuple(std::forward<Arguments>(arguments)...);
  PyObject* result = nullptr;
  or_sleep([&] { result = PyObject_CallObject(function.ptr(), packed.ptr()); });
  if (!result) throw py::error_already_set();
  return py::reinterpret_steal<py::object>(result);
}

// The one thread that runs signal handlers. Only Windows, which has no fork to change it, reads it.
inline unsigned long main_thread = 0;

// Gives up the GIL for its lifetime.
class ReleasedGil {
 public:
  ReleasedGil() = default;
  ReleasedGil(const ReleasedGil&) = delete;
  ~ReleasedGil() { take(); }

  // Runs Python's signal handlers, and throws what they raise.
  void check_signals() const {
#ifdef _WIN32
    // A daemon thread that ended here would wait for its helpers, and hold up the exit for ever.
    if (PyThread_get_thread_ident() != main_thread) return;
#endif
    take();
    std::exception_ptr raised;
    if (PyErr_CheckSignals() != 0) raised = std::make_exception_ptr(py::error_already_set());
    PyEval_SaveThread();
    if (raised) std::rethrow_exception(raised);
  }

 private:
  void take() const {
    or_sleep([&] { PyEval_RestoreThread(thread_); });
  }

  PyThreadState* thread_ = PyEval_SaveThread();
};

}  // namespace depgof::bindings
