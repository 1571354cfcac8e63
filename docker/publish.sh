#!/bin/sh
# Publishes the worker into a folder, with only what the image can load.
set -eu
dotnet publish src/RxPrivacy.Worker --configuration Release --use-current-runtime --no-self-contained \
  -p:UseAppHost=false --output "$1"
rm -f "$1"/*.xml "$1"/alpine-librdkafka.so

# Where there are two builds, the first needs libsasl2, which the image lacks. The second has all of SASL but Kerberos.
if [ -e "$1/centos8-librdkafka.so" ]; then
  rm "$1/librdkafka.so"
fi
