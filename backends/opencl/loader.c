/* The ICD loader is opened only when it is needed, so the program starts on a machine without one.
 */
#include "base/dynamic.h"
#include "opencl/opencl.h"

OpenCl cl;

bool load_opencl(Error *error)
{
#define SYMBOL(name) {"cl" #name, &cl.name},
    const Symbol symbols[] = {EACH_OPENCL_CALL(SYMBOL)};
    const char *cause = load_library("libOpenCL.so.1", symbols, COUNT_OF(symbols));
    return !cause ||
           unavailable(
               error,
               "OpenCL is not installed (%s); for the CPU, `apt-get install pocl-opencl-icd`",
               cause);
}

bool cl_went_well(cl_int status, const char *call, Error *error)
{
    if (status == CL_SUCCESS)
        return true;
    if (status == CL_MEM_OBJECT_ALLOCATION_FAILURE || status == CL_OUT_OF_HOST_MEMORY ||
        status == CL_INVALID_BUFFER_SIZE)
        return unavailable(error,
                           "the OpenCL device is out of memory (%s gave %d); try a smaller --group",
                           call, status);
    /* Drivers report a kernel that was killed, or a device that was reset, as one of these. */
    if (status == CL_OUT_OF_RESOURCES || status == CL_DEVICE_NOT_AVAILABLE ||
        status == CL_EXEC_STATUS_ERROR_FOR_EVENTS_IN_WAIT_LIST ||
        status == CL_INVALID_COMMAND_QUEUE)
        return unavailable(error,
                           "the OpenCL device failed (%s gave %d): it was lost or ran out of "
                           "resources; see the system's log, or try --schedule graph",
                           call, status);
    return unavailable(error, "OpenCL failed (%s gave %d)", call, status);
}
