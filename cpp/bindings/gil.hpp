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
template <class Call>
void or_sleep(Call&& call) {
  constexpr auto sleep = +[](void*) {
    while (true) pause();
  };
  pthread_cleanup_push(sleep, nullptr);
  call();
  pthread_cleanup_pop(0);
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

// Gives up the GIL for its lifetime.
class ReleasedGil {
 public:
  ReleasedGil() = default;
  ReleasedGil(const ReleasedGil&) = delete;
  ~ReleasedGil() { take(); }

  // Runs Python's signal handlers, and throws what they raise.
  void check_signals() const {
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
