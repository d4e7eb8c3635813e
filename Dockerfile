FROM python:3.12-slim AS build
COPY . /source
RUN python -m venv /opt/fisheries \
    && /opt/fisheries/bin/pip install --no-cache-dir --constraint /source/constraints.txt /source

FROM python:3.12-slim
# A new volume takes the owner of the folder that it covers.
RUN useradd --uid 10001 --create-home fisheries \
    && install --directory --owner fisheries --mode 700 /data /backups
COPY --from=build /opt/fisheries /opt/fisheries
ENV PATH=/opt/fisheries/bin:$PATH FISHERIES_DATA_DIR=/data PYTHONUNBUFFERED=1
USER 10001
WORKDIR /data
EXPOSE 8000
CMD ["fisheries", "web", "--bind", "0.0.0.0:8000"]
